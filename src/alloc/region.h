/* The one range of addresses in which all LP heaps of the process lie. Its card numbers rise with the address.
 *
 * Threads take slabs from it and cut them up through an arena of their own. Addresses are never handed out twice, and
 * new memory reads as zeros.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct region {
	char *start;
	size_t size;
	_Atomic size_t used;
	bool private_pages; /* no two LPs share a page, and no page is huge: what a page tracker needs */
};

extern struct region heap_region;

struct arena {
	char *unused, *end;
};

/* Reserves the range and starts the card table. Returns false, with errno set, if the system refuses. */
bool region_start(bool private_pages);

static inline bool region_contains(const void *address)
{
	return (uintptr_t)address - (uintptr_t)heap_region.start < heap_region.size;
}

/* Returns `size` bytes at or above `floor`, or NULL if the region or the system has no more. */
char *arena_take(struct arena *arena, size_t size, size_t alignment, const char *floor);
