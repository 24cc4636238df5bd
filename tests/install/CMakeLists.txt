# A sanitized runtime is not for installing.
if(REWARP_SANITIZE)
	return()
endif()

rewarp_add_test(install SOURCES install_test.c LIBRARIES test-support)
target_compile_definitions(test-install PRIVATE CMAKE="${CMAKE_COMMAND}")
