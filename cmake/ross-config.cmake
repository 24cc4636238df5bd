# find_package(ROSS CONFIG) for a project that is compiled by rewarp-cc and rewarp-c++. They do the rest.

get_filename_component(_ross_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
get_filename_component(_ross_compilers "${_ross_prefix}/../../../bin" ABSOLUTE)

foreach(_ross_language IN ITEMS C CXX)
	if(CMAKE_${_ross_language}_COMPILER_LOADED)
		separate_arguments(_ross_words UNIX_COMMAND "${CMAKE_${_ross_language}_COMPILER_ARG1}")
		execute_process(COMMAND "${CMAKE_${_ross_language}_COMPILER}" ${_ross_words} --version
			OUTPUT_VARIABLE _ross_version ERROR_QUIET)
		if(_ross_version MATCHES "rewarp-c")
			set(_ross_has_compiler TRUE)
		endif()
	endif()
endforeach()
if(NOT _ross_has_compiler)
	set(ROSS_FOUND FALSE)
	string(CONCAT ROSS_NOT_FOUND_MESSAGE "This ROSS is Rewarp's, and needs its compilers. Configure a new build folder "
		"with -DCMAKE_C_COMPILER=${_ross_compilers}/rewarp-cc -DCMAKE_CXX_COMPILER=${_ross_compilers}/rewarp-c++")
	return()
endif()

if(NOT TARGET ROSS::ROSS)
	add_library(ROSS::ROSS INTERFACE IMPORTED)
	set_target_properties(ROSS::ROSS PROPERTIES
		INTERFACE_INCLUDE_DIRECTORIES "${_ross_prefix}/include/ross"
		INTERFACE_COMPILE_OPTIONS --api=ross
		INTERFACE_LINK_OPTIONS --api=ross
		INTERFACE_LINK_LIBRARIES m)
endif()
if(NOT TARGET ROSS)
	add_library(ROSS INTERFACE IMPORTED)
	set_target_properties(ROSS PROPERTIES INTERFACE_LINK_LIBRARIES ROSS::ROSS)
endif()
