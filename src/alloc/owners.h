/* Which heap each card of the region belongs to, for the runs in which one LP knows another's addresses.
 *
 * A card's entry is its heap's tag, or 0 if it is in no heap of this run. An area of a heap may be published: every LP
 * may read it then, and none may write it. A block lies in one area, so all its cards have the same entry.
 *
 * The table is started, and areas are published, only while no other thread runs a handler.
 */
#pragma once

#include "alloc/compiler.h"
#include "alloc/heap.h"

#define OWNERS_PUBLISHED 0x80000000U
#define OWNERS_TRAVELS 0x40000000U /* the area has left its heap, and the rest of the entry is its user's */

struct owners {
	const char *start; /* of the region */
	size_t cards;      /* of the region; 0 until the table is started */
	uint32_t *entries;
	struct heap *first_heap;
	size_t heap_spacing;
};

extern REWARP_EXPORT struct owners rewarp_owners;

/* Enters `count` heaps that lie `spacing` bytes apart. Their later areas enter by themselves. */
void owners_start(struct heap *first, size_t spacing, uint32_t count);
void owners_stop(void);

/* For the allocator, and to publish an area or to take that back. */
void owners_enter(const struct heap *heap, const struct area *area, bool is_published);

void owners_enter_as(const struct area *area, uint32_t entry);

static inline uint32_t owners_tag_of(const struct heap *heap)
{
	return ((const char *)heap - (const char *)rewarp_owners.first_heap) / rewarp_owners.heap_spacing + 1;
}

/* The address lies in the region. */
static inline uint32_t owners_entry_at(const void *address)
{
	return rewarp_owners.entries[((uintptr_t)address - (uintptr_t)rewarp_owners.start) >> CARD_SHIFT];
}

/* The heap that holds an address of the region, or NULL. */
struct heap *owners_heap_at(const void *address);

/* What the guarded code of the model computes in line. */
static inline bool owners_allow(const void *address, uint32_t tag, bool writes)
{
	if(((uintptr_t)address - (uintptr_t)rewarp_owners.start) >> CARD_SHIFT >= rewarp_owners.cards)
		return true;
	const uint32_t entry = owners_entry_at(address);
	return entry == tag || (!writes && entry & OWNERS_PUBLISHED);
}
