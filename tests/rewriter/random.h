/* SplitMix64, so that a seed means the same case on every machine. */
#pragma once

#include <stdint.h>

static inline uint64_t draw(uint64_t *state)
{
	uint64_t value = *state += 0x9e3779b97f4a7c15;
	value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
	value = (value ^ value >> 27) * 0x94d049bb133111eb;
	return value ^ value >> 31;
}

static inline uint64_t draw_below(uint64_t *state, uint64_t limit)
{
	return limit ? draw(state) % limit : 0;
}
