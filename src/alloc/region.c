#include "alloc/region.h"

#include "alloc/cards.h"
#include "alloc/memory.h"
#include "alloc/poison.h"
#include "alloc/size_class.h"

#include <stdatomic.h>
#include <sys/mman.h>

static const size_t card_wrap = (size_t)CARD_SIZE << 32;
static const size_t smallest_region = (size_t)64 << 20;
static const size_t largest_for_memcheck = (size_t)16 << 30; /* it takes seconds to take note of more */

/* Linux maps nothing between these addresses by itself. Few numbers in a model's data look like an address near the
 * offset, and those cost time: see tracking/addresses.h. */
static const uintptr_t band_start = 0x420000000000, band_end = 0x4c0000000000, band_offset = 0x3b7000000;
static const uintptr_t other_blocks_start = 0x4d0000000000;

struct region heap_region;
static uint32_t own_rank;

void region_avoid_other_ranks(uint32_t rank)
{
	own_rank = rank;
}

/* Ranks that must share a span of the band at least start far apart in it. */
static uintptr_t preferred_start(void)
{
	const uintptr_t spans = (band_end - band_start) / card_wrap;
	return band_end - (1 + own_rank % spans) * card_wrap + band_offset + (own_rank / spans % 32 << 32);
}

bool region_suggests_other_rank(const void *address)
{
	const uintptr_t place = (uintptr_t)address;
	return place >= band_start && place < band_end && place - (uintptr_t)heap_region.start >= heap_region.used;
}

static char *reserve(uintptr_t hint, size_t size)
{
	char *start = mmap((void *)hint, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	return start == MAP_FAILED ? NULL : start;
}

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
	heap_region.is_reserved = true;
	const size_t largest = poison_has_memcheck() ? largest_for_memcheck : card_wrap;
	for(size_t size = largest; !heap_region.start && size >= smallest_region; size /= 2) {
		char *start = reserve(preferred_start(), size);
		if(start)
			settle_in((uintptr_t)start, (uintptr_t)start + size);
	}
	if(!heap_region.start)
		return false;
	madvise(heap_region.start, heap_region.size, private_pages ? MADV_NOHUGEPAGE : MADV_HUGEPAGE);
	return cards_start();
}

/* It takes no address space ahead of need if it can help it, since that may be limited. Each rank has its own place, so
 * that a pointer from another is unlikely to work here by accident. */
bool region_place(struct region *region)
{
	const uintptr_t wanted = other_blocks_start + ((uintptr_t)(own_rank % 256) << 32);
	char *probe = reserve(wanted, PAGE_BYTES);
	memory_unmap(probe, PAGE_BYTES);
	if((uintptr_t)probe == wanted)
		*region = (struct region){.start = probe, .size = 4 * card_wrap};
	for(size_t size = card_wrap / 4; !region->start && size >= smallest_region; size /= 2)
		*region = (struct region){.start = reserve(0, size), .size = size, .is_reserved = true};
	return region->start;
}

static bool map_slab(const struct region *region, char *slab, size_t size)
{
	if(region->is_reserved)
		return !mprotect(slab, size, PROT_READ | PROT_WRITE);
	char *mapped = mmap(slab, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if(mapped != slab && mapped != MAP_FAILED)
		munmap(mapped, size);
	return mapped == slab;
}

static char *take_slab(struct region *region, size_t size)
{
	size_t used = atomic_load(&region->used);
	do {
		if(size > region->size - used)
			return NULL;
	} while(!atomic_compare_exchange_weak(&region->used, &used, used + size));
	if(map_slab(region, region->start + used, size))
		return region->start + used;
	atomic_compare_exchange_strong(&region->used, &(size_t){used + size}, used);
	return NULL;
}

char *arena_take(struct arena *arena, size_t size, size_t alignment, const char *floor)
{
	char *start = (char *)round_up((uintptr_t)arena->unused, alignment);
	if(!start || start < floor || size > (size_t)(arena->end - start)) {
		const size_t slab_size = round_up(size, HUGE_PAGE_BYTES);
		char *slab = take_slab(arena->region ? arena->region : &heap_region, slab_size);
		if(!slab)
			return NULL;
		if(slab != arena->end || start < floor)
			start = slab;
		arena->end = slab + slab_size;
	}
	arena->unused = start + size;
	return start;
}
