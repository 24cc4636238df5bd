pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

# rewarp_add_test(NAME SOURCES ... [LIBRARIES ...]) builds a Criterion program and registers it with CTest.
function(rewarp_add_test name)
	cmake_parse_arguments(PARSE_ARGV 1 TEST "" "" "SOURCES;LIBRARIES")
	add_executable(test-${name} ${TEST_SOURCES})
	target_include_directories(test-${name} PRIVATE "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/tests")
	target_compile_definitions(test-${name} PRIVATE
		SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}")
	target_link_libraries(test-${name} PRIVATE ${TEST_LIBRARIES} PkgConfig::CRITERION Threads::Threads m)
	if(REWARP_SANITIZE MATCHES thread)
		# Criterion maps memory where ThreadSanitizer keeps its shadow, so a test can only drive other programs.
		if(NOT TEST_LIBRARIES STREQUAL "test-support")
			set_target_properties(test-${name} PROPERTIES EXCLUDE_FROM_ALL ON)
			return()
		endif()
		target_compile_options(test-${name} PRIVATE -fno-sanitize=thread)
		target_link_options(test-${name} PRIVATE -fno-sanitize=thread)
	endif()
	add_test(NAME ${name} COMMAND test-${name} --jobs 1)
	set_tests_properties(${name} PROPERTIES TIMEOUT 900)
endfunction()

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
add_library(test-support STATIC support/command.c support/simulation.c)
target_compile_options(test-support PRIVATE -fno-sanitize=thread)
target_include_directories(test-support PUBLIC .)
target_link_libraries(test-support PUBLIC PkgConfig::JANSSON PkgConfig::CRITERION)

file(GLOB suites CONFIGURE_DEPENDS "*/CMakeLists.txt")
foreach(suite IN LISTS suites)
	get_filename_component(folder "${suite}" DIRECTORY)
	add_subdirectory("${folder}")
endforeach()
