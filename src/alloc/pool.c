#include "alloc/pool.h"

#include "alloc/cards.h"
#include "alloc/memory.h"

#include <sys/mman.h>

enum {
	/* It has small pages. The first touch of a huge one can take milliseconds in a virtual machine. */
	FIRST_SLAB_BYTES = HUGE_PAGE_BYTES - PAGE_BYTES,
	SLAB_BYTES = 32 << 20,
	MOST_IDLE_BYTES = 32 << 20,
};

struct slab {
	struct slab *next;
	size_t size;
};

static void add_slab(struct pool *pool, size_t size)
{
	struct slab *slab = memory_map(size);
	*slab = (struct slab){pool->slabs, size};
	pool->slabs = slab;
	pool->unused = (char *)slab + CACHE_LINE;
	pool->unused_end = (char *)slab + size;
}

void *pool_take_new(struct pool *pool, size_t size)
{
	size = size_class_bytes(pool_class_of(size));
	if((size_t)(pool->unused_end - pool->unused) < size)
		add_slab(pool, pool->slabs || size > POOL_SMALL ? SLAB_BYTES : FIRST_SLAB_BYTES);
	void *block = pool->unused;
	pool->unused += size;
	return block;
}

void *pool_take_large(struct pool *pool, size_t size)
{
	if(size > POOL_LARGEST) {
		void *block = aligned_alloc(CACHE_LINE, round_up(size, CACHE_LINE));
		if(!block)
			memory_exhausted(size);
		pool->has_used_libc = true;
		return block;
	}
	const unsigned size_class = pool_class_of(size);
	struct free_block **list = &pool->free[size_class];
	if(*list)
		pool->idle_bytes -= size_class_bytes(size_class);
	else
		list = &pool->released[size_class];
	struct free_block *block = *list;
	if(!block)
		return pool_take_new(pool, size);
	*list = block->next;
	return block;
}

/* A growing state leaves blocks behind in every class that it passes, so only a few keep their memory. */
void pool_give_large(struct pool *pool, void *start, size_t size)
{
	if(size > POOL_LARGEST) {
		free(start);
		return;
	}
	const unsigned size_class = pool_class_of(size);
	const size_t bytes = size_class_bytes(size_class);
	struct free_block *block = start, **list = &pool->free[size_class];
	if(*list && pool->idle_bytes + bytes > MOST_IDLE_BYTES) {
		const uintptr_t first_page = round_up((uintptr_t)(block + 1), PAGE_BYTES);
		madvise((void *)first_page, ((uintptr_t)block + bytes - first_page) / PAGE_BYTES * PAGE_BYTES,
		        MADV_DONTNEED);
		list = &pool->released[size_class];
	} else {
		pool->idle_bytes += bytes;
	}
	block->next = *list;
	*list = block;
}

void pool_destroy(struct pool *pool)
{
	for(struct slab *slab = pool->slabs, *next; slab; slab = next) {
		next = slab->next;
		memory_unmap(slab, slab->size);
	}
	*pool = (struct pool){0};
}
