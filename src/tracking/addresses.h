/* Finding the addresses of LP heaps in memory whose types are unknown, as a conservative garbage collector does. They
 * may lie at any offset. A number that only looks like one costs speed, and nothing else. */
#pragma once

#include "alloc/heap.h"

#include <emmintrin.h>

/* All addresses of the region have the same sixth byte, and zeros after it. */
static inline char addresses_sixth_byte(void)
{
	return (char)((uintptr_t)heap_region.start >> 40);
}

#ifdef __SSE2__ /* not in a file that keeps to general registers */
static inline __m128i addresses_pattern(void)
{
	return _mm_set1_epi8(addresses_sixth_byte());
}

/* Marks each byte that could be an address's sixth, whatever comes before and after these. */
static inline __m128i addresses_suspects_in(__m128i bytes, __m128i pattern)
{
	return _mm_and_si128(_mm_cmpeq_epi8(bytes, pattern),
	                     _mm_cmpeq_epi8(_mm_srli_si128(bytes, 1), _mm_setzero_si128()));
}

/* False if no address lies wholly among these bytes. */
static inline bool addresses_may_be_in(__m128i bytes, __m128i pattern)
{
	const int places_of_sixth = 0x3fe0;
	return _mm_movemask_epi8(addresses_suspects_in(bytes, pattern)) & places_of_sixth;
}
#endif

/* Whether the bytes hold an address in a heap other than `own`, which may be NULL. */
bool addresses_find_foreign(const void *start, size_t size, const struct heap *own);

/* The same for what a heap holds. */
bool addresses_in_heap_are_foreign(const struct heap *heap);
