/* Turns the marks of one heap into a list of its dirty cards. */
#pragma once

#include "alloc/heap.h"

/* A card of a heap, counted from the start of the region and from the start of the heap's image. */
struct dirty_card {
	uint32_t in_region, in_image;
};

/* A scratch list that starts as zeros. */
struct dirty_list {
	struct dirty_card *cards;
	size_t count, capacity;
};

/* Replaces the list by the heap's marked cards, and clears their marks. It reads one byte for each page of a large
 * area, and the cards of only those pages that were written. */
void dirty_collect(struct dirty_list *list, const struct heap *heap);

/* Adds to a collected list all cards of each chunk that has a dirty one. */
void dirty_widen_to_chunks(struct dirty_list *list, const struct heap *heap);

static inline char *dirty_card_address(struct dirty_card card)
{
	return heap_region.start + (size_t)card.in_region * CARD_SIZE;
}
