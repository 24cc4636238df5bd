/* Random numbers for ROOT-Sim 3 models. A generator has no state outside its struct, so one that is kept in an LP's
 * state rolls back with it.
 */
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* xoshiro256** */
struct rng_t {
	uint64_t state[4];
};

/* The numbers that follow depend on `stream` and the run's seed, and on nothing else. */
void initialize_stream(unsigned stream, struct rng_t *ctx);

uint64_t RandomU64(struct rng_t *ctx);
/* Uniform, and never 0 or 1. */
double Random(struct rng_t *ctx);
/* Uniform, both ends included. */
int RandomRange(struct rng_t *ctx, int min, int max);
/* (RandomRange(0, x) | RandomRange(min, max)) modulo (max - min + 1), plus min. */
int RandomRangeNonUniform(struct rng_t *ctx, int x, int min, int max);
/* Mean 0, standard deviation 1. */
double Normal(struct rng_t *ctx);
/* Shape `ia`, scale 1. Shape 0 gives 0. */
double Gamma(struct rng_t *ctx, unsigned ia);
/* Not a count: the wait for the next arrival of a Poisson process of rate 1. */
double Poisson(struct rng_t *ctx);
/* k from 1 to `limit`, with probability proportional to k to the power -skew. The skew must not be negative. */
unsigned Zipf(struct rng_t *ctx, double skew, unsigned limit);

/* Exponential. */
#define Expent(ctx, mean) (Poisson(ctx) * (mean))

#ifdef __cplusplus
}
#endif
