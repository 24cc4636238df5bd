/* The random numbers of ross.h. */
#ifndef REWARP_ROSS_RANDOM_H
#define REWARP_ROSS_RANDOM_H

#include "ross-types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Restarts a stream as stream `number` of a generator, or with NULL of the model's. */
void tw_rand_initial_seed(tw_rng_stream *stream, tw_lpid number, tw_rng *generator);
void tw_rand_init_streams(tw_lp *lp, unsigned count, unsigned core_count);

double rng_gen_val(tw_rng_stream *stream);
double rng_gen_reverse_val(tw_rng_stream *stream);
#define tw_rand_unif(stream) rng_gen_val(stream)
#define tw_rand_reverse_unif(stream) rng_gen_reverse_val(stream)

void rng_get_state(tw_rng_stream *stream, uint32_t state[4]);
void rng_write_state(tw_rng_stream *stream, FILE *file);

long tw_rand_integer(tw_rng_stream *stream, long low, long high);
unsigned long tw_rand_ulong(tw_rng_stream *stream, unsigned long low, unsigned long high);
long tw_rand_binomial(tw_rng_stream *stream, long trials, double probability);
long tw_rand_geometric(tw_rng_stream *stream, double probability);
long tw_rand_poisson(tw_rng_stream *stream, double mean);
double tw_rand_exponential(tw_rng_stream *stream, double mean);
double tw_rand_pareto(tw_rng_stream *stream, double shape, double scale);
double tw_rand_weibull(tw_rng_stream *stream, double mean, double shape);
double tw_rand_gamma(tw_rng_stream *stream, double shape, double scale);

/* `draws` is set to the number of uniform values taken. */
double tw_rand_normal01(tw_rng_stream *stream, unsigned *draws);
double tw_rand_normal_sd(tw_rng_stream *stream, double mean, double deviation, unsigned *draws);
double tw_rand_lognormal(tw_rng_stream *stream, double mean, double deviation, unsigned *draws);

#ifdef __cplusplus
}
#endif

#endif
