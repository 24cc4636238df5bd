rewarp_add_test(structure SOURCES dependencies_test.c LIBRARIES test-support)
