set(parts alloc tracking rewritten control logger kernel)
list(TRANSFORM parts REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
set(object_list "${CMAKE_CURRENT_BINARY_DIR}/objects")
file(GENERATE OUTPUT "${object_list}" CONTENT "$<JOIN:${objects},\n>\n")

rewarp_add_test(structure SOURCES dependencies_test.c uses.c LIBRARIES test-support)
target_compile_definitions(test-structure PRIVATE OBJECT_LIST="${object_list}")
add_dependencies(test-structure ${parts})
