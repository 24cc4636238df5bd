# rewarp_add_model(NAME [API classic|v3] [DIRECTORY DIR] SOURCES ...) builds a model as a user's Makefile would:
# it compiles each file, and links the objects with rewarp-cc.
function(rewarp_add_model name)
	cmake_parse_arguments(PARSE_ARGV 1 MODEL "" "API;DIRECTORY" "SOURCES")
	if(NOT MODEL_API)
		set(MODEL_API classic)
	endif()
	if(NOT MODEL_DIRECTORY)
		set(MODEL_DIRECTORY "${PROJECT_BINARY_DIR}/models")
	endif()
	file(MAKE_DIRECTORY "${MODEL_DIRECTORY}")

	add_library(objects-${name} OBJECT ${MODEL_SOURCES})
	target_compile_options(objects-${name} PRIVATE -fPIE)
	target_include_directories(objects-${name} PRIVATE
		"${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/include/${MODEL_API}")

	set(output "${MODEL_DIRECTORY}/${name}")
	add_custom_command(OUTPUT "${output}"
		COMMAND rewarp-cc --api=${MODEL_API} "--cc=${CMAKE_C_COMPILER}" -o "${output}" "$<TARGET_OBJECTS:objects-${name}>"
		DEPENDS rewarp-cc runtime-${MODEL_API} "${REWARP_LIB_DIR}/${MODEL_API}/runtime.o" library-${MODEL_API}
			objects-${name} "$<TARGET_OBJECTS:objects-${name}>"
		COMMAND_EXPAND_LISTS VERBATIM)
	add_custom_target(model-${name} ALL DEPENDS "${output}")
endfunction()

rewarp_add_model(phold SOURCES phold.c options.c)
rewarp_add_model(pcs SOURCES pcs/pcs.c pcs/scenario.c options.c)
rewarp_add_model(mesh SOURCES mesh/mesh.c mesh/radio.c options.c)
rewarp_add_model(epidemic SOURCES epidemic.c options.c)
