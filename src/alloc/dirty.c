#include "alloc/dirty.h"

#include "alloc/compiler.h"
#include "alloc/memory.h"
#include "alloc/size_class.h"

#include <emmintrin.h>
#include <string.h>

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

/* Adjacent areas, all of which own their pages or none. */
struct span {
	char *start;
	size_t cards;
	uint32_t image_card;
};

static size_t at_most_64(size_t count)
{
	return count < 64 ? count : 64;
}

/* Moves the cards of `bitmap`, which starts at card `first` of the span, to the list. */
static inline void take_cards(struct dirty_list *list, const struct span *span, size_t first, uint64_t bitmap)
{
	if(list->capacity - list->count < 64) {
		list->capacity = 2 * list->capacity + 256;
		list->cards = memory_resize(list->cards, list->capacity, sizeof *list->cards);
	}
	uint8_t *marks = card_of(span->start) + first;
	const uint32_t in_region = (span->start - heap_region.start) / CARD_SIZE + first;
	const uint32_t in_image = span->image_card + first;
	struct dirty_card *next = list->cards + list->count;
	for(; bitmap; bitmap &= bitmap - 1) {
		const uint32_t card = __builtin_ctzll(bitmap);
		marks[card] = 0;
		prefetch(span->start + (first + card) * CARD_SIZE);
		*next++ = (struct dirty_card){in_region + card, in_image + card};
	}
	list->count = next - list->cards;
}

static void collect_small(struct dirty_list *list, const struct span *span)
{
	const uint8_t *marks = card_of(span->start);
	for(size_t first = 0; first < span->cards; first += 64) {
		const uint64_t bitmap = bitmap_of(marks + first, at_most_64(span->cards - first));
		if(bitmap)
			take_cards(list, span, first, bitmap);
	}
}

static void collect_page(struct dirty_list *list, const struct span *span, size_t page)
{
	const uint8_t *marks = card_of(span->start);
	const size_t first = page * CARDS_PER_PAGE, next = first + CARDS_PER_PAGE;
	take_cards(list, span, first, bitmap_of(marks + first, CARDS_PER_PAGE));
	if(next < span->cards && marks[next])
		take_cards(list, span, next, 1);
}

static void collect_paged(struct dirty_list *list, const struct span *span)
{
	uint8_t *summaries = summary_of(span->start);
	const size_t pages = span->cards / CARDS_PER_PAGE;
	for(size_t first = 0; first < pages; first += 64) {
		uint64_t written = bitmap_of(summaries + first, at_most_64(pages - first));
		for(uint64_t left = written; left; left &= left - 1) {
			const uint8_t *marks = card_of(span->start) + (first + __builtin_ctzll(left)) * CARDS_PER_PAGE;
			prefetch(marks);
			prefetch(marks + CARDS_PER_PAGE);
		}
		for(; written; written &= written - 1) {
			const size_t page = first + __builtin_ctzll(written);
			summaries[page] = 0;
			collect_page(list, span, page);
		}
	}
}

static bool is_paged(const struct area *area)
{
	return area_bytes(area) >= PAGED_AREA_BYTES;
}

void dirty_collect(struct dirty_list *list, const struct heap *heap)
{
	list->count = 0;
	for(unsigned i = 0, count = heap_area_count(heap); i < count;) {
		const struct area *areas = heap->table->areas;
		const bool paged = is_paged(&areas[i]);
		struct span span = {areas[i].start, 0, areas[i].image_card};
		do
			span.cards += areas[i++].cards;
		while(i < count && areas[i].start == span.start + span.cards * CARD_SIZE &&
		      is_paged(&areas[i]) == paged);
		(paged ? collect_paged : collect_small)(list, &span);
	}
}

/* The cards of an area, from `first` to before `end`, that hold the chunks which overlap one card. */
struct cards {
	size_t first, end;
};

static struct cards cards_of_chunks(const struct area *area, size_t card)
{
	const size_t start = card * CARD_SIZE, end = start + CARD_SIZE, offset = area->chunks_offset;
	const size_t chunks_end = offset + area->capacity * area->chunk_size;
	if(end <= offset || start >= chunks_end)
		return (struct cards){card, card + 1};
	const size_t first = start < offset ? start : start - (start - offset) % area->chunk_size;
	const size_t after = end - 1 - (end - 1 - offset) % area->chunk_size + area->chunk_size;
	return (struct cards){first / CARD_SIZE,
	                      round_up(after < chunks_end ? after : chunks_end, CARD_SIZE) / CARD_SIZE};
}

void dirty_widen_to_chunks(struct dirty_list *list, const struct heap *heap)
{
	const size_t count = list->count;
	size_t next_in_image = 0;
	for(size_t i = 0, index = 0; i < count; i++) {
		const struct dirty_card dirty = list->cards[i];
		const struct area *area = &heap->table->areas[index];
		for(; dirty.in_image >= area->image_card + area->cards; area++)
			index++;
		const size_t card = dirty.in_image - area->image_card;
		const struct cards whole = cards_of_chunks(area, card);
		const size_t first = area->image_card + whole.first, end = area->image_card + whole.end;
		for(size_t image = first > next_in_image ? first : next_in_image; image < end; image++) {
			MEMORY_RESERVE(list->cards, list->count, list->capacity);
			list->cards[list->count++] =
			    (struct dirty_card){dirty.in_region + image - dirty.in_image, image};
		}
		next_in_image = end > next_in_image ? end : next_in_image;
	}
	list->count -= count;
	if(count)
		memmove(list->cards, list->cards + count, list->count * sizeof *list->cards);
}
