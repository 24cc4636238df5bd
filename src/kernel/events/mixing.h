/* Mixing bits, for digests and for the engine's own dice. Digests depend on these, so they never change. */
#pragma once

#include <stdint.h>

#define GOLDEN_RATIO_BITS 0x9e3779b97f4a7c15U

static inline uint64_t fold_product(uint64_t a, uint64_t b)
{
	const unsigned __int128 product = (unsigned __int128)a * b;
	return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* For choices that cannot change a result. Any value is a valid state. */
static inline uint64_t roll_dice(uint64_t *state)
{
	*state += GOLDEN_RATIO_BITS;
	return fold_product(*state, *state ^ 0xd1342543de82ef95U);
}
