#include "tracking/addresses.h"

#include <string.h>

/* The bytes are anybody's, red zones included. */
#define UNCHECKED __attribute__((no_sanitize("address", "thread")))

enum { SIXTH = 5 };

typedef uintptr_t unaligned_word __attribute__((aligned(1), may_alias));
typedef __m128i unaligned_vector __attribute__((aligned(1), may_alias));

/* No block begins an area, so the byte before an address tells its heap, even for the end of a block. */
static UNCHECKED bool is_foreign_at(const char *place, const struct heap *own)
{
	const uintptr_t word = *(const unaligned_word *)place;
	return word - (uintptr_t)heap_region.start < heap_region.used &&
	       !(own && heap_contains(own, (const char *)word - 1));
}

UNCHECKED bool addresses_find_foreign(const void *start, size_t size, const struct heap *own)
{
	const __m128i pattern = addresses_pattern();
	const char *next = start, *end = next + size;
	for(; end - next >= 16 + 8; next += 16) {
		const __m128i sixth = _mm_cmpeq_epi8(*(const unaligned_vector *)(next + SIXTH), pattern);
		const __m128i seventh =
		    _mm_cmpeq_epi8(*(const unaligned_vector *)(next + SIXTH + 1), _mm_setzero_si128());
		for(unsigned hits = _mm_movemask_epi8(_mm_and_si128(sixth, seventh)); hits; hits &= hits - 1)
			if(is_foreign_at(next + __builtin_ctz(hits), own))
				return true;
	}
	for(; end - next >= 8; next++)
		if(is_foreign_at(next, own))
			return true;
	return false;
}

bool addresses_in_heap_are_foreign(const struct heap *heap)
{
	for(unsigned i = 0; i < heap_area_count(heap); i++) {
		const struct area *area = &heap->table->areas[i];
		if(addresses_find_foreign(area->start, area_live_bytes(area, area->start), heap))
			return true;
	}
	return false;
}
