/* A histogram of delays in virtual time, whose scale is not known beforehand.
 *
 * There are four bins for each power of two from 2^-32 to 2^32; the outer two take everything beyond. Delays are
 * taken to be spread evenly within a bin, but never outside the extremes seen, so a constant delay is exact.
 *
 * All zeros is an empty histogram. Threads may add and read at once; a reader may miss the latest delays. A bin
 * holds at most 65,535.
 */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

enum { HISTOGRAM_BINS = 256 };

struct histogram {
	/* As the bits of doubles, which order like the numbers. The least is complemented, so that both only grow. */
	_Atomic uint64_t least_complement, most;
	_Atomic uint16_t bins[HISTOGRAM_BINS];
};

void histogram_add(struct histogram *histogram, double delay);

/* Divides [0, limit) into `cell_count` equal cells, and stores how many delays fall in each. Returns their sum. */
double histogram_spread(const struct histogram *histogram, double limit, float *cells, int cell_count);

/* How many delays are less than `limit`. */
static inline double histogram_below(const struct histogram *histogram, double limit)
{
	float all;
	return histogram_spread(histogram, limit, &all, 1);
}
