set(here "${CMAKE_CURRENT_BINARY_DIR}")

function(add_classic_tour name type path)
	rewarp_add_model(tour-${name} DIRECTORY "${here}" SOURCES classic_tour.c)
	target_compile_definitions(objects-tour-${name} PRIVATE MAP_TYPE=${type} MAP_PATH=${path})
endfunction()

add_classic_tour(obstacles TOPOLOGY_OBSTACLES NULL)
add_classic_tour(costs TOPOLOGY_COSTS "\"${CMAKE_CURRENT_SOURCE_DIR}/costs.json\"")
add_classic_tour(probabilities TOPOLOGY_PROBABILITIES NULL)
rewarp_add_model(tour-v3 API v3 DIRECTORY "${here}" SOURCES v3_tour.c)

rewarp_add_test(models SOURCES results.c bundled_test.c interfaces_test.c manual_test.c LIBRARIES test-support)
