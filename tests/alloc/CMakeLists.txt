rewarp_add_test(alloc SOURCES heap_test.c log_chain_test.c undo_log_test.c LIBRARIES alloc)
