#include "alloc/owners.h"

#include "alloc/memory.h"

#include <sys/mman.h>

struct owners rewarp_owners;

void owners_start(struct heap *first, size_t spacing, uint32_t count)
{
	const size_t cards = heap_region.size / CARD_SIZE, size = cards * sizeof *rewarp_owners.entries;
	uint32_t *entries =
	    mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if(entries == MAP_FAILED)
		memory_exhausted(size);
	madvise(entries, size, MADV_DONTDUMP);
	rewarp_owners = (struct owners){heap_region.start, cards, entries, first, spacing};
	for(uint32_t i = 0; i < count; i++) {
		const struct heap *heap = (const struct heap *)((const char *)first + i * spacing);
		for(unsigned k = 0; k < heap_area_count(heap); k++)
			owners_enter(heap, &heap->table->areas[k], false);
	}
}

void owners_stop(void)
{
	memory_unmap(rewarp_owners.entries, rewarp_owners.cards * sizeof *rewarp_owners.entries);
	rewarp_owners = (struct owners){0};
}

void owners_enter(const struct heap *heap, const struct area *area, bool is_published)
{
	owners_enter_as(area, owners_tag_of(heap) | (is_published ? OWNERS_PUBLISHED : 0));
}

void owners_enter_as(const struct area *area, uint32_t entry)
{
	uint32_t *entries = &rewarp_owners.entries[(area->start - rewarp_owners.start) / CARD_SIZE];
	for(uint32_t i = 0; i < area->cards; i++)
		entries[i] = entry;
}

struct heap *owners_heap_at(const void *address)
{
	const uint32_t tag = owners_entry_at(address) & ~OWNERS_PUBLISHED;
	return tag ? (struct heap *)((char *)rewarp_owners.first_heap + (tag - 1) * rewarp_owners.heap_spacing) : NULL;
}
