/* The blocks that the model and its libraries allocate outside events. They lie apart from libc's, so that they can be
 * sealed with the rest of shared memory. Any thread may call these at any time, but to change a heap that is sealed is
 * a write to shared memory like any other. */
#pragma once

#include "alloc/heap.h"

/* Zeros, or NULL. `alignment` is a power of two. */
void *shared_heap_allocate(size_t size, size_t alignment);

/* Returns false, and does nothing, if `block` is not a block in use. */
bool shared_heap_free(void *block);

bool shared_heap_contains(const void *address);

/* The room in `block`, or 0 if it is not a block in use. */
size_t shared_heap_usable_size(const void *block);

/* The block in use that holds `address`, or NULL. */
char *shared_heap_block_at(const void *address);

struct shared_heap {
	struct region region;
	struct arena arena;
	struct heap heap;
};

/* For saving and restoring it, while no other thread uses it. */
struct shared_heap *shared_heap_whole(void);
