#include "ross/stream.h"

unsigned g_tw_nRNG_per_lp = 1, g_tw_nRNG_core_per_lp = 1;
tw_seed g_tw_rng_seed, g_tw_core_rng_seed;

/* Streams lie 2^72 steps apart. */
static const uint32_t leaps[COMPONENTS] = {584425330, 1351201844, 1323813018, 28067816};
static const uint32_t inverses[COMPONENTS] = {1441196816, 1463744518, 499766181, 660421676};

void ross_refuse_stream(void)
{
	ross_fail(
	    "drew from a stream that has no seed, or through a copy of lp->rng from before the run, when the LP's "
	    "streams lay elsewhere");
}

double rng_gen_val(tw_rng_stream *stream)
{
	return stream_draw(stream);
}

double rng_gen_reverse_val(tw_rng_stream *stream)
{
	stream->count--;
	for(unsigned i = 0; i < COMPONENTS; i++)
		stream->Cg[i] = (int32_t)((uint64_t)stream->Cg[i] * inverses[i] % stream_moduli[i]);
	return stream_value(_mm_loadu_si128((const __m128i *)stream->Cg));
}

void ross_set_seeds(tw_rng *generator, const uint32_t seeds[COMPONENTS])
{
	for(unsigned i = 0; i < COMPONENTS; i++)
		generator->seed[i] = (int32_t)ROSS_MAX(1, ROSS_MIN(seeds[i], stream_moduli[i] - 1U));
}

static ALWAYS_INLINE int32_t leap(uint64_t value, uint64_t count, uint64_t factor, uint32_t modulus)
{
	for(; count; count >>= 1, factor = factor * factor % modulus)
		if(count & 1)
			value = value * factor % modulus;
	return (int32_t)value;
}

void tw_rand_initial_seed(tw_rng_stream *stream, tw_lpid number, tw_rng *generator)
{
	generator = generator ?: &ross_world.generator;
	*stream = (tw_rng_stream){0};
#pragma GCC unroll 4
	for(unsigned i = 0; i < COMPONENTS; i++)
		stream->Cg[i] = stream->Ig[i] = stream->Lg[i] =
		    leap(generator->seed[i], number, leaps[i], stream_moduli[i]);
}

void tw_rand_init_streams(tw_lp *lp, unsigned count, unsigned core_count)
{
	const uint32_t first_core_stream = g_tw_nRNG_per_lp * (uint32_t)g_tw_total_lps;
	core_count = core_count ?: 1;
	lp->rewarp_streams = ross_allocate((size_t)core_count + count, sizeof *lp->rewarp_streams);
	lp->core_rng = lp->rewarp_streams;
	lp->rng = count ? lp->core_rng + core_count : NULL;
	lp->rewarp_stream_count = count;
	lp->rewarp_core_stream_count = core_count;
	for(unsigned i = 0; i < count; i++)
		tw_rand_initial_seed(&lp->rng[i], lp->gid * g_tw_nRNG_per_lp + i, NULL);
	for(unsigned i = 0; i < core_count; i++)
		tw_rand_initial_seed(&lp->core_rng[i], first_core_stream + lp->gid * core_count + i,
		                     &ross_world.core_generator);
}

/* The model may have given the LP streams of its own, which stay where they are. */
void ross_move_streams(tw_lp *lp, tw_rng_stream *room)
{
	const size_t core_count = lp->rewarp_core_stream_count,
	             size = (core_count + lp->rewarp_stream_count) * sizeof *room;
	tw_rng_stream *old = lp->rewarp_streams;
	lp->rewarp_streams = memcpy(room, old, size);
	lp->core_rng = lp->core_rng == old ? room : lp->core_rng;
	lp->rng = lp->rng == old + core_count ? room + core_count : lp->rng;
	if(ross_world.published_lps)
		memset(old, 0, size);
}

void rng_get_state(tw_rng_stream *stream, uint32_t state[COMPONENTS])
{
	memcpy(state, stream->Cg, sizeof stream->Cg);
}

void rng_write_state(tw_rng_stream *stream, FILE *file)
{
	fprintf(file, "%d %d %d %d \n", stream->Cg[0], stream->Cg[1], stream->Cg[2], stream->Cg[3]);
}
