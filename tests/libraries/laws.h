/* Statistical checks. The streams are seeded, and a right sampler would fail a check with one seed in 100,000. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { DRAWS = 50000 };

/* Pearson's test of DRAWS draws from 0 to count - 1. The weights need not sum to 1; a weight of 0 forbids its value. */
void expect_frequencies(const unsigned *tally, const double *weights, size_t count);

#define expect_weights(draw, ...)                                                                                      \
	do {                                                                                                           \
		const double weights[] = {__VA_ARGS__};                                                                \
		unsigned tally[sizeof weights / sizeof *weights] = {0};                                                \
		for(int drawn = 0; drawn < DRAWS; drawn++)                                                             \
			add_to_tally(tally, sizeof tally / sizeof *tally, draw);                                       \
		expect_frequencies(tally, weights, sizeof tally / sizeof *tally);                                      \
	} while(0)

void add_to_tally(unsigned *tally, size_t count, uint64_t value);

/* Kolmogorov's test of DRAWS draws, each already put through the distribution function that it should follow. */
void expect_uniform(double *fractions);

#define expect_law(transformed_draw)                                                                                   \
	do {                                                                                                           \
		static double fractions[DRAWS];                                                                        \
		for(int drawn = 0; drawn < DRAWS; drawn++)                                                             \
			fractions[drawn] = (transformed_draw);                                                         \
		expect_uniform(fractions);                                                                             \
	} while(0)

double normal_law(double x);
double erlang_law(unsigned shape, double x);
