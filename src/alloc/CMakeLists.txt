rewarp_add_part(alloc cards.c dirty.c heap.c log_chain.c memory.c owners.c pool.c region.c)
