/* The LPs' streams of random bits. Each is a counter with its own start and its own stride, so no two are shifted
 * copies of each other. */
#pragma once

#include "kernel/events/lp.h"

/* SplitMix64's finaliser. */
static inline uint64_t stream_scramble(uint64_t bits)
{
	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
	return bits ^ bits >> 31;
}

static inline uint64_t stream_start(uint64_t seed, uint64_t lp)
{
	return stream_scramble(stream_scramble(seed) + lp);
}

static inline uint64_t stream_next(struct lp *lp)
{
	return stream_scramble(lp->registers.draw_count += GOLDEN_RATIO_BITS + 2 * (uint64_t)lp->id);
}
