#include "alloc/region.h"

#include "alloc/allowance.h"
#include "alloc/cards.h"
#include "alloc/memory.h"
#include "alloc/poison.h"
#include "alloc/size_class.h"

#include <pthread.h>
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
bool (*region_adopt_slab)(char *start, size_t size);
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

static bool is_vacant(uintptr_t address)
{
	char *probe = reserve(address, PAGE_BYTES);
	memory_unmap(probe, PAGE_BYTES);
	return (uintptr_t)probe == address;
}

/* Other tables grow with the region's size, so it is no larger than could ever be mapped. */
static void place_unreserved(size_t size, size_t limit)
{
	settle_in(preferred_start(), preferred_start() + size);
	if(heap_region.size > limit)
		heap_region.size = round_up(limit, HUGE_PAGE_BYTES);
}

static void advise(char *start, size_t size)
{
	madvise(start, size, heap_region.private_pages ? MADV_NOHUGEPAGE : MADV_HUGEPAGE);
}

bool region_start(bool private_pages)
{
	const struct allowance allowance = allowance_now();
	const size_t largest = poison_has_memcheck() ? largest_for_memcheck : card_wrap;
	heap_region.private_pages = private_pages;
	if(!heap_region.start && allowance_is_limited(allowance) && is_vacant(preferred_start()))
		place_unreserved(largest, allowance.bytes);
	for(size_t size = largest; !heap_region.start && size >= smallest_region; size /= 2) {
		char *start = reserve(preferred_start(), size);
		heap_region.is_reserved = true;
		if(start)
			settle_in((uintptr_t)start, (uintptr_t)start + size);
	}
	if(!heap_region.start)
		return false;
	advise(heap_region.start, heap_region.size);
	return cards_start(allowance_is_limited(allowance));
}

/* It takes no address space ahead of need if it can help it, since that may be limited. Each rank has its own place, so
 * that a pointer from another is unlikely to work here by accident. */
bool region_place(struct region *region)
{
	const uintptr_t wanted = other_blocks_start + ((uintptr_t)(own_rank % 256) << 32);
	if(is_vacant(wanted))
		*region = (struct region){.start = (char *)wanted, .size = 4 * card_wrap};
	for(size_t size = card_wrap / 4; !region->start && size >= smallest_region; size /= 2)
		*region = (struct region){.start = reserve(0, size), .size = size, .is_reserved = true};
	return region->start;
}

static bool prepare_heap_slab(char *slab, size_t size)
{
	advise(slab, size);
	return cards_cover(slab, size) && (!region_adopt_slab || region_adopt_slab(slab, size));
}

static bool map_slab(const struct region *region, char *slab, size_t size)
{
	char *mapped = mmap(slab, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if(mapped == slab && (region != &heap_region || prepare_heap_slab(slab, size)))
		return true;
	if(mapped != MAP_FAILED)
		munmap(mapped, size);
	return false;
}

/* A model seldom checks what malloc returns, and its crash would not show the cause. `used` grows only afterwards,
 * since others protect all of it at once. */
static char *take_unreserved_slab(struct region *region, size_t size)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	static bool has_complained;
	pthread_mutex_lock(&lock);
	char *slab = region->start + region->used;
	const bool is_mapped = size <= region->size - region->used && map_slab(region, slab, size);
	if(is_mapped)
		region->used += size;
	else if(!has_complained && size < card_wrap)
		has_complained =
		    allowance_complain("warning: an allocation fails", size + size / CARD_SIZE + HUGE_PAGE_BYTES);
	pthread_mutex_unlock(&lock);
	return is_mapped ? slab : NULL;
}

static char *take_slab(struct region *region, size_t size)
{
	if(!region->is_reserved)
		return take_unreserved_slab(region, size);
	size_t used = atomic_load(&region->used);
	do {
		if(size > region->size - used)
			return NULL;
	} while(!atomic_compare_exchange_weak(&region->used, &used, used + size));
	if(!mprotect(region->start + used, size, PROT_READ | PROT_WRITE))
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
		if(!arena->end && slab_size == HUGE_PAGE_BYTES) /* as a pool's first slab, and for the same reason */
			madvise(slab, slab_size, MADV_NOHUGEPAGE);
		if(slab != arena->end || start < floor)
			start = slab;
		arena->end = slab + slab_size;
	}
	arena->unused = start + size;
	return start;
}
