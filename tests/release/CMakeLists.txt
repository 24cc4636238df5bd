rewarp_add_test(release SOURCES release_test.c transcript.c LIBRARIES test-support)
