# What rewarp-cc adds to a model. The build tree has the shape of an installation:
#
#   bin/rewarp-cc
#   include/rewarp/{rewarp.h,classic/,v3/,ross/,state/}
#   lib/rewarp/<api>/runtime.o    the engine; linked as it is
#   lib/rewarp/<api>/library.a    random, topology and agents; merged with the model and rewritten with it

set(REWARP_BIN_DIR "${PROJECT_BINARY_DIR}/bin")
set(REWARP_LIB_DIR "${PROJECT_BINARY_DIR}/lib/rewarp")
set(REWARP_INCLUDE_DIR "${PROJECT_BINARY_DIR}/include/rewarp")

file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/include")
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/include" "${REWARP_INCLUDE_DIR}" SYMBOLIC)
set_property(GLOBAL PROPERTY REWARP_ROOT "${PROJECT_BINARY_DIR}")

# Declares a part of the engine. Its symbols are hidden unless they are marked REWARP_EXPORT.
function(rewarp_add_part name)
	add_library(${name} OBJECT ${ARGN})
	set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF C_VISIBILITY_PRESET hidden)
	target_compile_options(${name} PRIVATE -fPIE -ftls-model=local-exec)
	target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}/src")
endfunction()

# Joins parts into the runtime of one interface. Hidden symbols become local, so a model may use any name.
function(rewarp_add_runtime api)
	set(output "${REWARP_LIB_DIR}/${api}/runtime.o")
	file(MAKE_DIRECTORY "${REWARP_LIB_DIR}/${api}")
	foreach(part IN LISTS ARGN)
		list(APPEND objects "$<TARGET_OBJECTS:${part}>")
	endforeach()
	add_custom_command(OUTPUT "${output}"
		COMMAND "${CMAKE_LINKER}" -r -T "${PROJECT_SOURCE_DIR}/cmake/runtime.ld" -o "${output}" ${objects}
		COMMAND "${CMAKE_OBJCOPY}" --localize-hidden "${output}"
		DEPENDS ${ARGN} ${objects} "${PROJECT_SOURCE_DIR}/cmake/runtime.ld"
		COMMAND_EXPAND_LISTS VERBATIM)
	add_custom_target(runtime-${api} ALL DEPENDS "${output}")
endfunction()
