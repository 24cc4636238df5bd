#include "alloc/pool.h"

#include "alloc/memory.h"

/* The first slab is small, so that a short run does not pay for clearing a huge page. */
enum { FIRST_SLAB_BYTES = 128 << 10 };

static void add_slab(struct pool *pool)
{
	const size_t size = pool->slabs ? HUGE_PAGE_BYTES : FIRST_SLAB_BYTES;
	struct free_block *slab = memory_map(size);
	slab->next = pool->slabs;
	pool->slabs = slab;
	pool->slab_bytes += size;
	pool->unused = (char *)slab + CACHE_LINE;
	pool->unused_end = (char *)slab + size;
}

void *pool_take_new(struct pool *pool, size_t size)
{
	if(size > POOL_LARGEST)
		return memory_resize(NULL, 1, size);
	size = size_class_bytes(pool_class_of(size));
	if((size_t)(pool->unused_end - pool->unused) < size)
		add_slab(pool);
	void *block = pool->unused;
	pool->unused += size;
	return block;
}

void pool_destroy(struct pool *pool)
{
	for(struct free_block *slab = pool->slabs, *next; slab; slab = next) {
		next = slab->next;
		memory_unmap(slab, next ? HUGE_PAGE_BYTES : FIRST_SLAB_BYTES);
	}
	*pool = (struct pool){0};
}
