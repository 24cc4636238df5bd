/* Random numbers for the policies that explore: SplitMix64, with a stream for each LP that the model never sees. */
#pragma once

#include <stdint.h>

static inline uint64_t chance_bits(uint64_t *stream)
{
	uint64_t bits = *stream += 0x9e3779b97f4a7c15;
	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return bits ^ bits >> 31;
}

static inline uint64_t chance_stream(uint64_t seed, uint32_t lp)
{
	uint64_t stream = chance_bits(&seed) + lp;
	return chance_bits(&stream);
}

/* Uniform in [0, 1). */
static inline double chance_fraction(uint64_t *stream)
{
	return (double)(chance_bits(stream) >> 11) * 0x1p-53;
}
