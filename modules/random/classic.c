/* The classic random library, on the stream that the kernel keeps for each LP. */
#include "library/linking.h"
#include "random/distributions.h"

#include <ROOT-Sim.h>

static inline uint64_t next_bits(struct rng_t *stream)
{
	(void)stream;
	return rewarp_lp_random();
}

MODEL_API double Random(void)
{
	return draw_fraction(NULL);
}

MODEL_API int RandomRange(int min, int max)
{
	return draw_range(NULL, min, max);
}

MODEL_API int RandomRangeNonUniform(int x, int min, int max)
{
	return draw_non_uniform_range(NULL, x, min, max);
}

MODEL_API double Expent(double mean)
{
	if(unlikely(mean < 0))
		rewarp_lp_fail("called Expent with the negative mean %g", mean);
	return mean * draw_exponential(NULL);
}

MODEL_API double Normal(void)
{
	return draw_normal(NULL);
}

MODEL_API double Gamma(int ia)
{
	if(ia >= 1)
		return draw_gamma(NULL, ia);
	fprintf(stderr, "warning: Gamma needs a shape of at least 1, and takes 1 in place of %d\n", ia);
	return draw_gamma(NULL, 1);
}

MODEL_API double Poisson(void)
{
	return draw_exponential(NULL);
}

MODEL_API int Zipf(double skew, int limit)
{
	return (int)draw_zipf(NULL, skew, limit);
}
