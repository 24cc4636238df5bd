# rewarp_add_model(NAME SOURCES file... [API classic|v3|ross|state] [DIRECTORY dir] [LINK_OPTIONS option...])
#
# Builds the program NAME, in DIRECTORY or the current binary directory, as a Makefile would: the object library
# objects-NAME compiles the sources, and the target model-NAME links the objects with rewarp-cc. The sources
# may be in C and, if the project has enabled that language, in C++.
#
# It serves the build tree and an installation alike. Both provide the target rewarp::cc and the global property
# REWARP_ROOT, the folder that holds bin, include and lib.
function(rewarp_add_model name)
	cmake_parse_arguments(PARSE_ARGV 1 MODEL "" "API;DIRECTORY" "SOURCES;LINK_OPTIONS")
	if(NOT MODEL_API)
		set(MODEL_API classic)
	endif()
	if(MODEL_UNPARSED_ARGUMENTS OR NOT MODEL_SOURCES OR NOT MODEL_API MATCHES "^(classic|v3|ross|state)$")
		message(FATAL_ERROR "Usage: rewarp_add_model(NAME SOURCES file... [API classic|v3|ross|state] [DIRECTORY dir] "
			"[LINK_OPTIONS option...])")
	endif()
	get_filename_component(directory "${MODEL_DIRECTORY}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
	file(MAKE_DIRECTORY "${directory}")
	get_property(root GLOBAL PROPERTY REWARP_ROOT)

	add_library(objects-${name} OBJECT ${MODEL_SOURCES})
	target_compile_options(objects-${name} PRIVATE
		-fPIE -fno-tree-slp-vectorize $<$<CONFIG:>:-O2>)
	if(NOT MODEL_API STREQUAL "ross")
		target_compile_options(objects-${name} PRIVATE $<$<COMPILE_LANGUAGE:C>:-fgnu89-inline>)
	endif()
	target_include_directories(objects-${name} PRIVATE "${root}/include/rewarp" "${root}/include/rewarp/${MODEL_API}")
	if(MODEL_API STREQUAL "state")
		# clang may turn a block into a global variable, which would not roll back.
		target_compile_options(objects-${name} PRIVATE -fno-builtin-malloc -fno-builtin-calloc)
	endif()
	if(REWARP_SANITIZE)
		# To the rewriter, a sanitizer's checks are calls that may write anywhere.
		target_compile_options(objects-${name} PRIVATE -fno-sanitize=all)
	endif()

	set(compiler "${CMAKE_C_COMPILER}")
	set(cxx_sources ${MODEL_SOURCES})
	list(FILTER cxx_sources INCLUDE REGEX "\\.(cc|cpp|cxx|c\\+\\+|C|CPP)$")
	if(cxx_sources AND NOT CMAKE_CXX_COMPILER_LOADED)
		message(FATAL_ERROR "The model ${name} has C++ sources, so add CXX to the languages of the project")
	elseif(cxx_sources)
		set(compiler "${CMAKE_CXX_COMPILER}")
	endif()

	set(needs rewarp::cc "${root}/lib/rewarp/${MODEL_API}/runtime.o")
	foreach(target IN ITEMS runtime-${MODEL_API} library-${MODEL_API} library-cxx)
		if(TARGET ${target})
			list(APPEND needs ${target})
		endif()
	endforeach()
	add_custom_command(OUTPUT "${directory}/${name}"
		COMMAND rewarp::cc --api=${MODEL_API} "--cc=${compiler}" -o "${directory}/${name}"
			"$<TARGET_OBJECTS:objects-${name}>" ${MODEL_LINK_OPTIONS}
		DEPENDS ${needs} objects-${name} "$<TARGET_OBJECTS:objects-${name}>"
		COMMAND_EXPAND_LISTS VERBATIM)
	add_custom_target(model-${name} ALL DEPENDS "${directory}/${name}")
endfunction()
