/* Turns 64 random bits into a uniform number. */
#pragma once

#include <stdint.h>

/* The middle of one of 2^52 equal steps. So its logarithm is finite, and its product with n rounds to less than n. */
static inline double uniform_fraction(uint64_t bits)
{
	return ((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52;
}

/* From 0 to count - 1, with a bias below count / 2^64. Gives 0 for a count of 0. */
static inline uint64_t uniform_below(uint64_t bits, uint64_t count)
{
	return (uint64_t)(((unsigned __int128)bits * count) >> 64);
}
