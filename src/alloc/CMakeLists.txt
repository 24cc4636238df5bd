rewarp_add_part(alloc cards.c)
