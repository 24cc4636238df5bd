/* Seeded random numbers for property tests: SplitMix64. */
#pragma once

#include <stdint.h>

static inline uint64_t chance_bits(uint64_t *state)
{
	uint64_t bits = *state += 0x9e3779b97f4a7c15U;
	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
	return bits ^ bits >> 31;
}

static inline uint64_t chance_below(uint64_t *state, uint64_t bound)
{
	return chance_bits(state) % bound;
}

/* Uniform on (0, 1). */
static inline double chance_unit(uint64_t *state)
{
	return ((double)(chance_bits(state) >> 12) + 0.5) * 0x1p-52;
}
