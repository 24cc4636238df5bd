/* The random library of version 3, on generators that the model keeps in its own state. */
#include "library/linking.h"
#include "random/distributions.h"

#include <ROOT-Sim/random.h>
#include <stddef.h>

static inline uint64_t rotate_left(uint64_t word, int bits)
{
	return word << bits | word >> (64 - bits);
}

/* Blackman and Vigna's xoshiro256**. */
static inline uint64_t next_bits(struct rng_t *stream)
{
	uint64_t *state = stream->state;
	const uint64_t result = rotate_left(state[1] * 5, 7) * 9;
	const uint64_t shifted = state[1] << 17;
	state[2] ^= state[0];
	state[3] ^= state[1];
	state[1] ^= state[2];
	state[0] ^= state[3];
	state[2] ^= shifted;
	state[3] = rotate_left(state[3], 45);
	return result;
}

static uint64_t splitmix64(uint64_t *counter)
{
	uint64_t word = *counter += 0x9e3779b97f4a7c15;
	word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
	word = (word ^ word >> 27) * 0x94d049bb133111eb;
	return word ^ word >> 31;
}

MODEL_API void initialize_stream(unsigned stream, struct rng_t *ctx)
{
	/* The seed is scrambled first, or stream 1 of one run would be stream 0 of the run with the next seed. */
	uint64_t seed = rewarp_run_seed();
	uint64_t counter = splitmix64(&seed) + stream;
	for(size_t i = 0; i < COUNT_OF(ctx->state); i++)
		ctx->state[i] = splitmix64(&counter);
}

MODEL_API uint64_t RandomU64(struct rng_t *ctx)
{
	return next_bits(ctx);
}

MODEL_API double Random(struct rng_t *ctx)
{
	return draw_fraction(ctx);
}

MODEL_API int RandomRange(struct rng_t *ctx, int min, int max)
{
	return draw_range(ctx, min, max);
}

MODEL_API int RandomRangeNonUniform(struct rng_t *ctx, int x, int min, int max)
{
	return draw_non_uniform_range(ctx, x, min, max);
}

MODEL_API double Normal(struct rng_t *ctx)
{
	return draw_normal(ctx);
}

MODEL_API double Gamma(struct rng_t *ctx, unsigned ia)
{
	return ia == 0 ? 0 : draw_gamma(ctx, ia);
}

MODEL_API double Poisson(struct rng_t *ctx)
{
	return draw_exponential(ctx);
}

MODEL_API unsigned Zipf(struct rng_t *ctx, double skew, unsigned limit)
{
	return (unsigned)draw_zipf(ctx, skew, limit);
}
