# A sanitized runtime is not for installing.
if(REWARP_SANITIZE)
	return()
endif()

rewarp_add_test(install SOURCES install_test.c LIBRARIES test-support)
target_compile_definitions(test-install PRIVATE CMAKE="${CMAKE_COMMAND}")

# The tests compile these themselves. The target is never built: it tells clang-tidy their flags.
add_library(install-project OBJECT EXCLUDE_FROM_ALL project/answers.c project/steps.c project/walk.cc)
target_include_directories(install-project PRIVATE "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/include/classic")
target_compile_definitions(install-project PRIVATE SIZEOF_LONG=8)
