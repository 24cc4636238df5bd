rewarp_add_part(alloc cards.c dirty.c heap.c log_chain.c memory.c pool.c region.c)
