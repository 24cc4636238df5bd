rewarp_add_model(state-scenarios API state SOURCES scenarios.c)
rewarp_add_test(state-library SOURCES state_test.c LIBRARIES test-support)
