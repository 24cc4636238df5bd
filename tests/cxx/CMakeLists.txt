# A sanitized runtime needs the sanitizers of the compiler that built it, which need not be the one for C++.
if(REWARP_SANITIZE)
	return()
endif()

foreach(suite IN ITEMS programs streams endings linking)
	rewarp_add_test(cxx-${suite} SOURCES ${suite}_test.c LIBRARIES test-support)
endforeach()

rewarp_add_model(endings API v3 SOURCES models/endings.cc)

# Each of these is also linked with a reference, which has nothing of Rewarp but the headers.
add_library(cxx-reference OBJECT models/reference.cc models/layouts.cc)
target_include_directories(cxx-reference PRIVATE
	"${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/include/classic" "${PROJECT_SOURCE_DIR}/modules")
set_source_files_properties(models/layouts.cc PROPERTIES COMPILE_OPTIONS "-fno-access-control;-Wno-invalid-offsetof")
foreach(name IN ITEMS containers streams)
	rewarp_add_model(${name} SOURCES models/${name}.cc)
	add_executable(${name}-reference "$<TARGET_OBJECTS:objects-${name}>" "$<TARGET_OBJECTS:cxx-reference>")
	set_target_properties(${name}-reference PROPERTIES LINKER_LANGUAGE CXX)
endforeach()
