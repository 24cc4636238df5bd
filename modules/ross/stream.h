/* One step of the generator of L'Ecuyer and Andres (1997), which combines four linear congruential ones. The library is
 * compiled without fused arithmetic, as each rounding is part of the result. */
#pragma once

#include "ross/world.h"

#include <emmintrin.h>

enum { COMPONENTS = 4 };

static const int32_t stream_moduli[COMPONENTS] = {2147483647, 2147483543, 2147483423, 2147483323};

_Noreturn void ross_refuse_stream(void);

/* Branches would be mispredicted half the time. */
static ALWAYS_INLINE __m128d wrap_upward(__m128d sum)
{
	return _mm_add_sd(sum, _mm_and_pd(_mm_cmplt_sd(sum, _mm_setzero_pd()), _mm_set_sd(1)));
}

/* The uniform value of a state. */
static ALWAYS_INLINE double stream_value(__m128i state)
{
	const int32_t *moduli = stream_moduli;
	const __m128d first = _mm_mul_pd(_mm_cvtepi32_pd(state), _mm_setr_pd(1.0 / moduli[0], 1.0 / moduli[1]));
	const __m128d second = _mm_mul_pd(_mm_cvtepi32_pd(_mm_unpackhi_epi64(state, state)),
	                                  _mm_setr_pd(1.0 / moduli[2], 1.0 / moduli[3]));
	__m128d sum = _mm_add_sd(wrap_upward(_mm_sub_sd(first, _mm_unpackhi_pd(first, first))), second);
	sum = _mm_sub_sd(sum, _mm_andnot_pd(_mm_cmplt_sd(sum, _mm_set_sd(1)), _mm_set_sd(1)));
	return _mm_cvtsd_f64(wrap_upward(_mm_sub_sd(sum, _mm_unpackhi_pd(second, second))));
}

/* For the even lanes: a number below twice the modulus, with the product's remainder. Each modulus lies just below
 * 2^31. */
static ALWAYS_INLINE __m128i multiply_roughly(__m128i values, __m128i multipliers, __m128i moduli)
{
	const __m128i products = _mm_mul_epu32(values, multipliers);
	return _mm_sub_epi64(products, _mm_mul_epu32(_mm_srli_epi64(products, 31), moduli));
}

static ALWAYS_INLINE double stream_draw(tw_rng_stream *stream)
{
	const __m128i multipliers = _mm_setr_epi32(45991, 207707, 138556, 49689);
	const __m128i moduli = _mm_loadu_si128((const __m128i *)stream_moduli);
	const __m128i old = _mm_loadu_si128((const __m128i *)stream->Cg);
	if(unlikely(!stream->Cg[0]))
		ross_refuse_stream();
	const __m128i odd =
	    multiply_roughly(_mm_srli_epi64(old, 32), _mm_srli_epi64(multipliers, 32), _mm_srli_epi64(moduli, 32));
	const __m128i less =
	    _mm_sub_epi32(_mm_or_si128(multiply_roughly(old, multipliers, moduli), _mm_slli_epi64(odd, 32)), moduli);
	const __m128i state = _mm_add_epi32(less, _mm_and_si128(_mm_srai_epi32(less, 31), moduli));
	stream->count++;
	_mm_storeu_si128((__m128i *)stream->Cg, state);
	return stream_value(state);
}
