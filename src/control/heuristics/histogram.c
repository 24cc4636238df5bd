#include "control/heuristics/histogram.h"

#include <math.h>
#include <string.h>

/* A bin's number is the exponent and the first two bits of the mantissa. */
enum { BIN_SHIFT = 50, FIRST_BIN = (1023 - 32) * 4 };

static uint64_t bits_of(double number)
{
	uint64_t bits;
	memcpy(&bits, &number, sizeof bits);
	return bits;
}

static double number_of(uint64_t bits)
{
	double number;
	memcpy(&number, &bits, sizeof number);
	return number;
}

static int bin_of(double delay)
{
	const int bin = (int)(bits_of(delay) >> BIN_SHIFT) - FIRST_BIN;
	return bin < 0 ? 0 : bin < HISTOGRAM_BINS ? bin : HISTOGRAM_BINS - 1;
}

static double bin_start(int bin)
{
	return number_of((uint64_t)(bin + FIRST_BIN) << BIN_SHIFT);
}

static void raise_to(_Atomic uint64_t *bound, uint64_t value)
{
	uint64_t held = atomic_load_explicit(bound, memory_order_relaxed);
	while(held < value && !atomic_compare_exchange_weak(bound, &held, value))
		continue;
}

void histogram_add(struct histogram *histogram, double delay)
{
	delay = delay > 0 ? delay : 0;
	raise_to(&histogram->least_complement, ~bits_of(delay));
	raise_to(&histogram->most, bits_of(delay));
	atomic_fetch_add_explicit(&histogram->bins[bin_of(delay)], 1, memory_order_relaxed);
}

/* Shares `count` among the cells that [start, end] overlaps; both are measured in cells. Returns what was placed. */
static double spread_bin(double count, double start, double end, float *cells, int cell_count)
{
	if(!(start < cell_count))
		return 0;
	int cell = (int)start;
	if(end <= start || end <= cell + 1) {
		cells[cell] += (float)count;
		return count;
	}
	const double density = count / (end - start), stop = end < cell_count ? end : cell_count;
	cells[cell] += (float)(density * (cell + 1 - start));
	for(cell++; cell + 1 < stop; cell++)
		cells[cell] += (float)density;
	if(cell < stop)
		cells[cell] += (float)(density * (stop - cell));
	return density * (stop - start);
}

double histogram_spread(const struct histogram *histogram, double limit, float *cells, int cell_count)
{
	memset(cells, 0, cell_count * sizeof *cells);
	const double least = number_of(~atomic_load_explicit(&histogram->least_complement, memory_order_relaxed));
	const double most = number_of(atomic_load_explicit(&histogram->most, memory_order_relaxed));
	if(!(least < limit)) /* in an empty histogram it is not a number */
		return 0;

	const int first = bin_of(least), last = bin_of(most), last_wanted = bin_of(fmin(most, limit));
	const double cells_per_time = cell_count / limit;
	double total = 0;
	for(int bin = first; bin <= last_wanted; bin++) {
		const uint16_t count = atomic_load_explicit(&histogram->bins[bin], memory_order_relaxed);
		if(!count)
			continue;
		const double start = bin == first ? least : bin_start(bin);
		const double end = bin == last ? most : bin_start(bin + 1);
		total += spread_bin(count, start * cells_per_time, end * cells_per_time, cells, cell_count);
	}
	return total;
}
