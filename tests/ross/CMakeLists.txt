set(here "${CMAKE_CURRENT_BINARY_DIR}")

foreach(model IN ITEMS corners known tour one_rank)
	rewarp_add_model(ross-${model} API ross DIRECTORY "${here}" SOURCES models/${model}.c)
endforeach()
rewarp_add_model(ross-custom_tour API ross DIRECTORY "${here}" SOURCES models/tour.c)
target_compile_definitions(objects-ross-custom_tour PRIVATE CUSTOM_MAPPING)

rewarp_add_test(ross SOURCES answers_test.c usage_test.c LIBRARIES test-support)
target_compile_definitions(test-ross PRIVATE HERE="${here}")
