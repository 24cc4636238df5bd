rewarp_add_part(alloc allowance.c bounds.c cards.c dirty.c heap.c log_chain.c memory.c owners.c poison.c pool.c
	region.c undo_log.c)
