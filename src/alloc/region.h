/* A range of addresses from which heaps grow. All LP heaps of the process lie in one, `heap_region`, whose card numbers
 * rise with the address.
 *
 * Threads take slabs from a region and cut them up through an arena of their own. Addresses are never handed out twice,
 * and new memory reads as zeros.
 */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct region {
	char *start;
	size_t size;
	_Atomic size_t used;
	bool private_pages; /* no two LPs share a page, and no page is huge: what a page tracker needs */
	bool is_reserved;   /* otherwise its slabs are mapped one by one, where nothing else is expected */
};

/* Rewritten code reads its bounds. */
extern REWARP_EXPORT struct region heap_region __asm__("rewarp_heap_region");

struct arena {
	char *unused, *end;
	struct region *region; /* NULL for `heap_region` */
};

/* Before any region is placed: asks for addresses that the other ranks of the run do not use. */
void region_avoid_other_ranks(uint32_t rank);

/* Places `heap_region` and starts the card table. Under a limit (allowance.h) the region has the same address, but is
 * not reserved. Returns false, with errno set, if the system refuses. */
bool region_start(bool private_pages);

/* If set, it is called with each new slab of a `heap_region` that is not reserved, and may refuse it. */
extern bool (*region_adopt_slab)(char *start, size_t size);

/* Finds a place for a region of other blocks. Returns false if there is none. */
bool region_place(struct region *region);

static inline bool region_contains(const void *address)
{
	return (uintptr_t)address - (uintptr_t)heap_region.start < heap_region.size;
}

/* Whether the address is no use here, but lies where another rank would keep its heaps. */
bool region_suggests_other_rank(const void *address);

/* Returns `size` bytes at or above `floor`, or NULL if the region or the system has no more. */
char *arena_take(struct arena *arena, size_t size, size_t alignment, const char *floor);
