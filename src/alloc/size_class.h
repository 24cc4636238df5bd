/* Size classes: steps of 16 bytes up to 128, then four for each doubling, so that a block wastes at most a fifth. */
#pragma once

#include <stddef.h>

/* `size` is at least 1. */
static inline unsigned size_class_of(size_t size)
{
	const size_t last = size - 1;
	if(last < 128)
		return (unsigned)last / 16;
	const unsigned top_bit = 63 - (unsigned)__builtin_clzll(last);
	return 4 * (top_bit - 6) + (unsigned)(last >> (top_bit - 2));
}

static inline size_t size_class_bytes(unsigned size_class)
{
	if(size_class < 8)
		return 16 * ((size_t)size_class + 1);
	return (size_t)(size_class % 4 + 5) << (size_class / 4 + 3);
}

/* `unit` is a power of two. */
static inline size_t round_up(size_t size, size_t unit)
{
	return (size + unit - 1) & ~(unit - 1);
}
