/* Blocks with exact bounds, for AddressSanitizer, valgrind and --check.
 *
 * Each lies inside a chunk of its heap, between red zones. A freed one waits in its heap's quarantine, so that a use
 * after free finds no other block there. Neither that nor what the tools are told rolls back, so this serves only heaps
 * that are never restored. All blocks of a heap come from one allocator.
 */
#pragma once

#include "alloc/heap.h"

/* What heap.h offers, for those who choose at run time. */
struct allocator {
	void *(*allocate)(struct heap *heap, struct arena *arena, size_t size, size_t alignment);
	bool (*free)(struct heap *heap, void *block);
	size_t (*usable_size)(const struct heap *heap, const void *block);
	/* Returns false, and does nothing, if the block should move instead. */
	bool (*resize)(struct heap *heap, void *block, size_t size);
	/* The block in use to which `address` belongs, or NULL. */
	char *(*block_at)(const struct heap *heap, const void *address);
};

extern const struct allocator plain_allocator, bounded_allocator;

/* That of the LPs' heaps. It changes only between runs. */
extern const struct allocator *lp_allocator;

struct bounds {
	char *start; /* NULL if there is no block */
	size_t size;
	bool is_freed;
};

/* The block that holds `address`, itself or in its red zones. */
struct bounds bounds_at(const struct heap *heap, const void *address);

/* The two halves of freeing. Between them the block is dead, but its chunk is sure to stay as it is. */
void bounds_retire(struct heap *heap, void *block);
void bounds_quarantine(struct heap *heap, void *block);

/* Whether the process runs under AddressSanitizer or valgrind's memcheck. They hear of all bounded blocks at first. */
bool bounds_have_tool(void);

/* Makes the tool forget all blocks, so that the engine may read and write whole heaps; and makes it hear of new ones
 * again. No other thread may be allocating. */
void bounds_hide(void);
void bounds_show(void);
