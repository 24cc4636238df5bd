#include "alloc/region.h"

#include "alloc/cards.h"
#include "alloc/memory.h"
#include "alloc/size_class.h"

#include <stdatomic.h>
#include <sys/mman.h>

static const size_t card_wrap = (size_t)CARD_SIZE << 32;
static const size_t smallest_region = (size_t)64 << 20;

struct region heap_region;

/* Keeps the larger part of a range that crosses the address where card numbers wrap. The last slab stays unused,
 * because cards are read sixteen at a time. */
static void settle_in(uintptr_t start, uintptr_t end)
{
	const uintptr_t wrap = round_up(start, card_wrap);
	if(wrap < end && wrap - start < end - wrap)
		start = wrap;
	else if(wrap < end)
		end = wrap;
	start = round_up(start, HUGE_PAGE_BYTES);
	heap_region.start = (char *)start;
	heap_region.size = end - start - HUGE_PAGE_BYTES;
}

bool region_start(bool private_pages)
{
	heap_region.private_pages = private_pages;
	for(size_t size = card_wrap; !heap_region.start && size >= smallest_region; size /= 2) {
		char *start = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
		if(start != MAP_FAILED)
			settle_in((uintptr_t)start, (uintptr_t)start + size);
	}
	if(!heap_region.start)
		return false;
	madvise(heap_region.start, heap_region.size, private_pages ? MADV_NOHUGEPAGE : MADV_HUGEPAGE);
	return cards_start();
}

static char *take_slab(size_t size)
{
	size_t used = atomic_load(&heap_region.used);
	do {
		if(size > heap_region.size - used)
			return NULL;
	} while(!atomic_compare_exchange_weak(&heap_region.used, &used, used + size));
	char *slab = heap_region.start + used;
	return mprotect(slab, size, PROT_READ | PROT_WRITE) ? NULL : slab;
}

char *arena_take(struct arena *arena, size_t size, size_t alignment, const char *floor)
{
	char *start = (char *)round_up((uintptr_t)arena->unused, alignment);
	if(!start || start < floor || size > (size_t)(arena->end - start)) {
		const size_t slab_size = round_up(size, HUGE_PAGE_BYTES);
		char *slab = take_slab(slab_size);
		if(!slab)
			return NULL;
		if(slab != arena->end || start < floor)
			start = slab;
		arena->end = slab + slab_size;
	}
	arena->unused = start + size;
	return start;
}
