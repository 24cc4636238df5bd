/* The parsers of numbers that take a locale, under the names by which the C++ library calls them. */
#include "tracking/access.h"
#include "tracking/writers.h"

#include <locale.h>
#include <stdlib.h>

/* It reads one character beyond its number. */
#define PARSER(type, name, parser)                                                                                     \
	REWARP_EXPORT type rewarp_tracked_##name(const char *text, char **end, locale_t locale)                        \
	{                                                                                                              \
		char *rest;                                                                                            \
		const type result = parser(text, &rest, locale);                                                       \
		access_note(text, rest + 1 - text, ACCESS_READ);                                                       \
		if(end) {                                                                                              \
			access_note(end, sizeof *end, ACCESS_WRITE);                                                   \
			cards_mark(end, sizeof *end);                                                                  \
			*end = rest;                                                                                   \
		}                                                                                                      \
		return result;                                                                                         \
	}                                                                                                              \
	REWARP_EXPORT typeof(rewarp_tracked_##name) rewarp_guarded_##name                                              \
	    __attribute__((alias("rewarp_tracked_" #name)))

PARSER(float, __strtof_l, strtof_l);
PARSER(double, __strtod_l, strtod_l);
PARSER(long double, strtold_l, strtold_l);
