set(here "${CMAKE_CURRENT_BINARY_DIR}")

add_library(check-library SHARED models/library.c)
set_target_properties(check-library PROPERTIES C_VISIBILITY_PRESET default)
target_compile_options(check-library PRIVATE -fno-sanitize=all)
rewarp_add_model(habits DIRECTORY "${here}"
	SOURCES models/frame.c models/blocks.c models/garbage.c models/sharing.c
	LINK_OPTIONS "$<TARGET_FILE:check-library>" "-Wl,-rpath,${here}")
rewarp_add_model(ties API v3 DIRECTORY "${here}" SOURCES models/ties.c)

foreach(suite IN ITEMS findings tools)
	rewarp_add_test(check-${suite} SOURCES ${suite}_test.c LIBRARIES test-support)
	target_compile_definitions(test-check-${suite} PRIVATE HERE="${here}" COMPILER="${CMAKE_C_COMPILER}")
endforeach()
