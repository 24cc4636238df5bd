/* Each takes the draws, and rounds in the order, that ROSS does. */
#include "ross/stream.h"

long tw_rand_integer(tw_rng_stream *stream, long low, long high)
{
	if(high < low)
		return 0;
	const long range = (long)((unsigned long)high + (high != LONG_MAX) - (unsigned long)low);
	return low + (long)(stream_draw(stream) * (double)range);
}

unsigned long tw_rand_ulong(tw_rng_stream *stream, unsigned long low, unsigned long high)
{
	const unsigned long end = high + (high != ULONG_MAX);
	return end < low ? 0 : low + (unsigned long)(stream_draw(stream) * (double)(end - low));
}

long tw_rand_binomial(tw_rng_stream *stream, long trials, double probability)
{
	long successes = 0;
	for(long i = 0; i < trials; i++)
		successes += rng_gen_val(stream) <= probability;
	return successes;
}

long tw_rand_geometric(tw_rng_stream *stream, double probability)
{
	long position = 1;
	while(rng_gen_val(stream) > probability)
		position++;
	return position;
}

long tw_rand_poisson(tw_rng_stream *stream, double mean)
{
	const double bound = exp(-mean);
	long count = 0;
	double product = rng_gen_val(stream);
	for(; product >= bound; count++)
		product *= rng_gen_val(stream);
	return count;
}

double tw_rand_exponential(tw_rng_stream *stream, double mean)
{
	return -mean * log(stream_draw(stream));
}

double tw_rand_pareto(tw_rng_stream *stream, double shape, double scale)
{
	return scale / pow(rng_gen_val(stream), 1 / shape);
}

double tw_rand_weibull(tw_rng_stream *stream, double mean, double shape)
{
	return mean / tgamma(1 + 1 / shape) * pow(-log(rng_gen_val(stream)), 1 / shape);
}

/* Cheng's method, for a shape over 1. */
static double draw_peaked_gamma(tw_rng_stream *stream, double shape)
{
	const double spread = 1 / sqrt(2 * shape - 1);
	for(;;) {
		const double first = rng_gen_val(stream), second = rng_gen_val(stream);
		const double exponent = spread * log(first / (1 - first)), value = shape * exp(exponent);
		const double product = first * first * second;
		const double score = shape - log(4) + (shape + 1 / spread) * exponent - value;
		if(score + (1 + log(4.5)) - 4.5 * product >= 0 || score >= log(product))
			return value;
	}
}

/* That of Ahrens and Dieter, for a shape under 1. */
static double draw_falling_gamma(tw_rng_stream *stream, double shape)
{
	const double bound = (M_E + shape) / M_E;
	for(;;) {
		const double place = bound * rng_gen_val(stream), second = rng_gen_val(stream);
		const double value = place <= 1 ? pow(place, 1 / shape) : -log((bound - place) / shape);
		if(second <= (place <= 1 ? exp(-value) : pow(value, shape - 1)))
			return value;
	}
}

double tw_rand_gamma(tw_rng_stream *stream, double shape, double scale)
{
	if(shape == 1)
		return tw_rand_exponential(stream, scale);
	return scale * (shape > 1 ? draw_peaked_gamma : draw_falling_gamma)(stream, shape);
}

double tw_rand_normal01(tw_rng_stream *stream, unsigned *draws)
{
	static const double turn = 6.28318530718; /* as rough as ROSS's */
	const bool draws_pair = !stream->tw_normal_flipflop;
	stream->tw_normal_flipflop = draws_pair;
	*draws = draws_pair ? 2 : 0;
	if(draws_pair) {
		stream->tw_normal_u1 = rng_gen_val(stream);
		stream->tw_normal_u2 = rng_gen_val(stream);
	}
	const double angle = turn * stream->tw_normal_u2;
	return sqrt(-2 * log(stream->tw_normal_u1)) * (draws_pair ? sin(angle) : cos(angle));
}

double tw_rand_normal_sd(tw_rng_stream *stream, double mean, double deviation, unsigned *draws)
{
	return mean + tw_rand_normal01(stream, draws) * deviation;
}

double tw_rand_lognormal(tw_rng_stream *stream, double mean, double deviation, unsigned *draws)
{
	return exp(tw_rand_normal_sd(stream, mean, deviation, draws));
}
