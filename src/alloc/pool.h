/* Free lists for events and logs. A pool belongs to one thread, starts as zeros, and hands out the block that it got
 * back last, which is still in cache. Blocks are aligned to cache lines, and may go back to another pool than the one
 * it came from. */
#pragma once

#include "alloc/compiler.h"
#include "alloc/size_class.h"

#include <stdbool.h>
#include <stdlib.h>

enum {
	POOL_SMALL = 32 << 10,
	POOL_LARGEST = 4 << 20, /* larger blocks are libc's */
	POOL_CLASSES = 68,
};

struct free_block {
	struct free_block *next;
};

struct pool {
	struct free_block *free[POOL_CLASSES];
	char *unused, *unused_end;
	struct slab *slabs;
	struct free_block *released[POOL_CLASSES]; /* large blocks that hold no memory */
	size_t idle_bytes;                         /* of the large blocks that do */
	bool has_used_libc; /* otherwise no block needs to come back before the pool is destroyed */
};

void *pool_take_new(struct pool *pool, size_t size);
void *pool_take_large(struct pool *pool, size_t size);
void pool_give_large(struct pool *pool, void *start, size_t size);

/* Returns all slabs to the system, with every block that was cut from them. */
void pool_destroy(struct pool *pool);

static inline unsigned pool_class_of(size_t size)
{
	return size_class_of(round_up(size, CACHE_LINE));
}

/* These two are for a small size. */
static inline bool pool_has(const struct pool *pool, size_t size)
{
	return pool->free[pool_class_of(size)];
}

static inline void *pool_take_spare(struct pool *pool, size_t size)
{
	struct free_block **list = &pool->free[pool_class_of(size)];
	struct free_block *block = *list;
	*list = block->next;
	prefetch(block->next);
	return block;
}

static inline void *pool_take(struct pool *pool, size_t size)
{
	if(unlikely(size > POOL_SMALL))
		return pool_take_large(pool, size);
	return likely(pool_has(pool, size)) ? pool_take_spare(pool, size) : pool_take_new(pool, size);
}

/* For a small block. */
static inline void pool_give_to_class(struct pool *pool, void *start, unsigned size_class)
{
	struct free_block *block = start;
	block->next = pool->free[size_class];
	pool->free[size_class] = block;
}

/* `size` is what the block was taken with. */
static inline void pool_give(struct pool *pool, void *start, size_t size)
{
	if(unlikely(size > POOL_SMALL))
		pool_give_large(pool, start, size);
	else
		pool_give_to_class(pool, start, pool_class_of(size));
}
