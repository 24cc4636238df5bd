#include "alloc/dirty.h"

#include "alloc/memory.h"

#include <emmintrin.h>

/* The dirty bitmap of `count` marks, 64 at most. The bytes after them, which may be another thread's, are read and
 * ignored. */
__attribute__((no_sanitize("thread"))) static inline uint64_t bitmap_of(const uint8_t *marks, size_t count)
{
	uint64_t bitmap = 0;
	for(size_t i = 0; i < count; i += 16) {
		const __m128i sixteen = _mm_loadu_si128((const __m128i *)(marks + i));
		bitmap |= (uint64_t)_mm_movemask_epi8(_mm_slli_epi16(sixteen, 7)) << i;
	}
	return bitmap & UINT64_MAX >> (64 - count);
}

static size_t at_most_64(size_t count)
{
	return count < 64 ? count : 64;
}

/* Moves the cards of `bitmap`, which starts at card `first` of the area, to the list. */
static inline void take_cards(struct dirty_list *list, const struct area *area, size_t first, uint64_t bitmap)
{
	if(list->capacity - list->count < 64) {
		list->capacity = 2 * list->capacity + 256;
		list->cards = memory_resize(list->cards, list->capacity, sizeof *list->cards);
	}
	uint8_t *marks = card_of(area->start) + first;
	const uint32_t in_region = (area->start - heap_region.start) / CARD_SIZE + first;
	const uint32_t in_image = area->image_card + first;
	struct dirty_card *next = list->cards + list->count;
	for(; bitmap; bitmap &= bitmap - 1) {
		const uint32_t card = __builtin_ctzll(bitmap);
		marks[card] = 0;
		*next++ = (struct dirty_card){in_region + card, in_image + card};
	}
	list->count = next - list->cards;
}

static void collect_small(struct dirty_list *list, const struct area *area)
{
	const uint8_t *marks = card_of(area->start);
	for(size_t first = 0; first < area->cards; first += 64) {
		const uint64_t bitmap = bitmap_of(marks + first, at_most_64(area->cards - first));
		if(bitmap)
			take_cards(list, area, first, bitmap);
	}
}

static void collect_page(struct dirty_list *list, const struct area *area, size_t page)
{
	const uint8_t *marks = card_of(area->start);
	const size_t first = page * CARDS_PER_PAGE, next = first + CARDS_PER_PAGE;
	take_cards(list, area, first, bitmap_of(marks + first, CARDS_PER_PAGE));
	if(next < area->cards && marks[next])
		take_cards(list, area, next, 1);
}

static void collect_paged(struct dirty_list *list, const struct area *area)
{
	uint8_t *summaries = summary_of(area->start);
	const size_t pages = area->cards / CARDS_PER_PAGE;
	for(size_t first = 0; first < pages; first += 64) {
		uint64_t written = bitmap_of(summaries + first, at_most_64(pages - first));
		for(; written; written &= written - 1) {
			const size_t page = first + __builtin_ctzll(written);
			summaries[page] = 0;
			collect_page(list, area, page);
		}
	}
}

void dirty_collect(struct dirty_list *list, const struct heap *heap)
{
	list->count = 0;
	for(unsigned i = 0; i < heap_area_count(heap); i++) {
		const struct area *area = &heap->table->areas[i];
		if(area_bytes(area) < PAGED_AREA_BYTES)
			collect_small(list, area);
		else
			collect_paged(list, area);
	}
}
