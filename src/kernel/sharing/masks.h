/* Sets of the bytes of one cache line, as 64 bits, and their form in a mirror, where each bit is a byte of 0 or 255.
 * All of it keeps to general registers. */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t byte_mask;
typedef uint64_t __attribute__((may_alias, aligned(1))) loose_word;

#define WHOLE_LINE UINT64_MAX

/* The bytes from `first` on, as far as the line goes. `size` is not 0. */
static inline byte_mask mask_of(size_t first, size_t size)
{
	return (size >= CACHE_LINE ? WHOLE_LINE : ((byte_mask)1 << size) - 1) << first;
}

/* The unbroken run of `mask` that holds the lowest byte of `seed`. */
static inline byte_mask mask_run(byte_mask mask, byte_mask seed)
{
	const byte_mask lowest = seed & -seed, gaps_below = ~mask & (lowest - 1);
	const byte_mask start = gaps_below ? (byte_mask)2 << (63 - __builtin_clzll(gaps_below)) : 1;
	return mask & ~(mask + start);
}

/* Visits the offset of each word of the line in which the mask has a byte. */
#define FOR_EACH_WORD(offset, mask)                                                                                    \
	for(byte_mask rest = (mask), (offset); rest && ((offset) = __builtin_ctzll(rest) & ~7U, true);                 \
	    rest &= ~((byte_mask)UINT8_MAX << (offset)))

static inline uint64_t mask_spread(byte_mask mask, size_t offset)
{
	const uint64_t bits = (mask >> offset & UINT8_MAX) * 0x0101010101010101U & 0x8040201008040201U;
	return ((bits + 0x7f7f7f7f7f7f7f7fU) >> 7 & 0x0101010101010101U) * UINT8_MAX;
}

/* Those of the bytes that are set in a line of flags. */
static inline byte_mask flags_gather(const char *flags, byte_mask mask)
{
	byte_mask set = 0;
	FOR_EACH_WORD(offset, mask)
	set |= (*(const loose_word *)(flags + offset) & 0x8080808080808080U) * 0x0002040810204081U >> 56 << offset;
	return set & mask;
}

static inline void flags_set(char *flags, byte_mask mask)
{
	FOR_EACH_WORD(offset, mask)
	*(loose_word *)(flags + offset) |= mask_spread(mask, offset);
}

static inline void flags_clear(char *flags, byte_mask mask)
{
	FOR_EACH_WORD(offset, mask)
	*(loose_word *)(flags + offset) &= ~mask_spread(mask, offset);
}

/* These two are for any run of flags. */
static inline void flags_fill(volatile char *flags, size_t count, bool are_set)
{
	const uint64_t word = are_set ? UINT64_MAX : 0;
	size_t done = 0;
	for(; count - done >= 4 * sizeof word; done += 4 * sizeof word) {
		volatile loose_word *words = (volatile loose_word *)(flags + done);
		words[0] = word, words[1] = word, words[2] = word, words[3] = word;
	}
	for(; count - done >= sizeof word; done += sizeof word)
		*(volatile loose_word *)(flags + done) = word;
	while(done < count)
		flags[done++] = (char)word;
}

/* How many are set before the first that is not. */
static inline size_t flags_span(const char *flags, size_t count)
{
	size_t span = 0;
	while(count - span >= sizeof(loose_word) && *(const loose_word *)(flags + span) == UINT64_MAX)
		span += sizeof(loose_word);
	while(span < count && flags[span])
		span++;
	return span;
}

/* It writes no other byte, for those may be another thread's. */
static inline void copy_bytes(volatile char *to, const char *from, byte_mask mask)
{
	FOR_EACH_WORD(offset, mask)
	{
		if((uint8_t)(mask >> offset) == UINT8_MAX)
			*(volatile loose_word *)(to + offset) = *(const loose_word *)(from + offset);
		else
			for(unsigned bits = (uint8_t)(mask >> offset); bits; bits &= bits - 1)
				to[offset + __builtin_ctz(bits)] = from[offset + __builtin_ctz(bits)];
	}
}
