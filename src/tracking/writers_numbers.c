/* The functions that return a second result through a pointer: parsing, mathematics and generators. */
#include "tracking/writers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define INTEGER_PARSER(type, name)                                                                                     \
	WRITER(type, name, (const char *text, char **end, int base), (text, end, base), MARK_OBJECT(end))              \
	ALSO_FOR_C23(rewarp_tracked_, name)

EACH_INTEGER_PARSER(INTEGER_PARSER)

#define REAL_WRITERS(type, suffix, parser)                                                                             \
	WRITER(type, parser, (const char *text, char **end), (text, end), MARK_OBJECT(end))                            \
	WRITER(type, frexp##suffix, (type x, int *exponent), (x, exponent), MARK_OBJECT(exponent))                     \
	WRITER(type, modf##suffix, (type x, typeof(type) *whole), (x, whole), MARK_OBJECT(whole))                      \
	WRITER(type, remquo##suffix, (type x, type y, int *quotient), (x, y, quotient), MARK_OBJECT(quotient))         \
	WRITER(type, lgamma##suffix##_r, (type x, int *sign), (x, sign), MARK_OBJECT(sign))                            \
	VOID_WRITER(sincos##suffix, (type x, typeof(type) *sine, typeof(type) *cosine), (x, sine, cosine),             \
	            MARK_OBJECT(sine), MARK_OBJECT(cosine))

REAL_WRITERS(float, f, strtof)
REAL_WRITERS(double, , strtod)
REAL_WRITERS(long double, l, strtold)

WRITER(int, rand_r, (unsigned *seed), (seed), MARK_OBJECT(seed))
WRITER(double, erand48, (unsigned short seed[3]), (seed), cards_mark(seed, 3 * sizeof *seed))
WRITER(long, nrand48, (unsigned short seed[3]), (seed), cards_mark(seed, 3 * sizeof *seed))
WRITER(long, jrand48, (unsigned short seed[3]), (seed), cards_mark(seed, 3 * sizeof *seed))
WRITER(int, srand48_r, (long seed, struct drand48_data *state), (seed, state), MARK_OBJECT(state))
WRITER(int, drand48_r, (struct drand48_data * state, double *value), (state, value), MARK_OBJECT(state),
       MARK_OBJECT(value))
WRITER(int, lrand48_r, (struct drand48_data * state, long *value), (state, value), MARK_OBJECT(state),
       MARK_OBJECT(value))
WRITER(int, mrand48_r, (struct drand48_data * state, long *value), (state, value), MARK_OBJECT(state),
       MARK_OBJECT(value))
