/* How --check compares the bytes of two runs. */
#pragma once

#include "kernel/events/mixing.h"

#include <string.h>

/* Never 0. */
static inline uint64_t hash_word(uint64_t hash, uint64_t word)
{
	return fold_product(hash ^ word ^ 0xa0761d6478bd642fU, GOLDEN_RATIO_BITS) | 1;
}

static inline uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
	const char *next = bytes;
	uint64_t word = 0;
	for(; size >= sizeof word; size -= sizeof word, next += sizeof word) {
		memcpy(&word, next, sizeof word);
		hash = hash_word(hash, word);
	}
	for(word = size; size; size--)
		word = word << 8 | (uint8_t)*next++;
	return hash_word(hash, word);
}

static inline void xor_bytes(void *result, const void *a, const void *b, size_t size)
{
	typedef uint8_t sixteen __attribute__((vector_size(16), aligned(1), may_alias));
	size_t i = 0;
	for(; i + sizeof(sixteen) <= size; i += sizeof(sixteen))
		*(sixteen *)((char *)result + i) =
		    *(const sixteen *)((const char *)a + i) ^ *(const sixteen *)((const char *)b + i);
	for(; i < size; i++)
		((uint8_t *)result)[i] = ((const uint8_t *)a)[i] ^ ((const uint8_t *)b)[i];
}
