set(here "${CMAKE_CURRENT_BINARY_DIR}")

foreach(type IN ITEMS obstacles costs probabilities)
	string(TOUPPER ${type} constant)
	rewarp_add_model(tour-${type} DIRECTORY "${here}" SOURCES classic_tour.c)
	target_compile_definitions(objects-tour-${type} PRIVATE
		MAP_TYPE=TOPOLOGY_${constant} MAP_PATH="${CMAKE_CURRENT_SOURCE_DIR}/costs.json")
endforeach()
rewarp_add_model(tour-v3 API v3 DIRECTORY "${here}" SOURCES v3_tour.c)

rewarp_add_test(models SOURCES results.c bundled_test.c interfaces_test.c manual_test.c LIBRARIES test-support)
