/* The distributions that both interfaces offer. They keep nothing between calls, so only the stream has to roll back.
 *
 * The file that includes this one defines next_bits(), which is then inlined into each sampler.
 */
#pragma once

#include "kernel/running.h"
#include "random/uniform.h"

#include <math.h>

struct rng_t;

static inline uint64_t next_bits(struct rng_t *stream);

static inline double draw_fraction(struct rng_t *stream)
{
	return uniform_fraction(next_bits(stream));
}

/* An empty range counts as holding `min` alone. */
static inline int64_t range_length(int min, int max)
{
	return max < min ? 1 : (int64_t)max - min + 1;
}

static inline int draw_range(struct rng_t *stream, int min, int max)
{
	return (int)(min + (int64_t)uniform_below(next_bits(stream), range_length(min, max)));
}

static inline int draw_non_uniform_range(struct rng_t *stream, int x, int min, int max)
{
	const int64_t length = range_length(min, max);
	const int mask = draw_range(stream, 0, x);
	const int64_t remainder = (mask | draw_range(stream, min, max)) % length;
	return (int)(min + (remainder < 0 ? remainder + length : remainder));
}

static inline double draw_exponential(struct rng_t *stream)
{
	return -log(draw_fraction(stream));
}

/* Marsaglia's polar method. Its second variate is dropped, since keeping it would be state. */
static inline double draw_normal(struct rng_t *stream)
{
	for(;;) {
		const double x = 2 * draw_fraction(stream) - 1;
		const double y = 2 * draw_fraction(stream) - 1;
		const double square = x * x + y * y;
		if(square < 1)
			return x * sqrt(-2 * log(square) / square);
	}
}

/* Marsaglia and Tsang's method, which takes the same time for any shape from 1 up. */
static inline double draw_gamma(struct rng_t *stream, double shape)
{
	const double centre = shape - 1.0 / 3;
	const double spread = 1 / sqrt(9 * centre);
	for(;;) {
		const double normal = draw_normal(stream);
		const double root = 1 + spread * normal;
		if(root <= 0)
			continue;
		const double cube = root * root * root;
		if(log(draw_fraction(stream)) < normal * normal / 2 + centre * (1 - cube + log(cube)))
			return centre * cube;
	}
}

/* The area under t^-skew from 1 to x. */
static inline double zipf_area(double skew, double x)
{
	return skew == 1 ? log(x) : expm1((1 - skew) * log(x)) / (1 - skew);
}

static inline double zipf_inverse_area(double skew, double area)
{
	return exp(skew == 1 ? area : log1p((1 - skew) * area) / (1 - skew));
}

/* Hörmann and Derflinger's rejection-inversion: the strip of the curve around k holds at least the mass of k. */
static inline int64_t draw_zipf(struct rng_t *stream, double skew, int64_t limit)
{
	if(!(skew >= 0 && skew < INFINITY) || limit < 1)
		rewarp_lp_fail("called Zipf with skew %g and limit %lld, which must be at least 0 and 1", skew,
		               (long long)limit);

	const double low = zipf_area(skew, 1.5) - 1;
	const double high = zipf_area(skew, (double)limit + 0.5);
	for(;;) {
		const double area = low + draw_fraction(stream) * (high - low);
		const double nearest = floor(zipf_inverse_area(skew, area) + 0.5);
		const double k = fmin(fmax(nearest, 1), (double)limit);
		if(area >= zipf_area(skew, k + 0.5) - pow(k, -skew))
			return (int64_t)k;
	}
}
