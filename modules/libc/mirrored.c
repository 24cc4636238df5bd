/* What a clone calls for the common functions of libc, once it has passed one of them hidden memory
 * (tracking/hidden.h). Each puts the mirror's addresses in place of those, and goes on as guarded code does, which
 * suits every version. */
#include "kernel/running.h"
#include "kernel/sharing/mirror.h"
#include "libc/effect.h"
#include "libc/variadic.h"
#include "tracking/formats.h"

#include <stdio.h>
#include <stdlib.h>

#define BYTES(start, size) ((start) = mirror_use(start, size, SITE_READ))
#define ROOM(start, size) ((start) = mirror_use(start, size, SITE_OVERWRITE))
#define TEXT_WITHIN(text, most) ((text) = mirror_use_text(text, most))
#define TEXT(text) TEXT_WITHIN(text, SIZE_MAX)
#define LIST_OF(...) __VA_ARGS__

/* The statements that follow `arguments` change them before the call. */
#define MIRRORED(next, type, name, parameters, arguments, ...)                                                         \
	REWARP_EXPORT type next##name parameters;                                                                      \
	REWARP_EXPORT type rewarp_mirrored_##name parameters                                                           \
	{                                                                                                              \
		__VA_ARGS__;                                                                                           \
		return next##name arguments;                                                                           \
	}

#define PLAIN(...) MIRRORED(rewarp_guarded_, __VA_ARGS__)

/* For a function whose result is NULL or points into its argument `base`. */
#define POINTING(type, name, base, parameters, arguments, ...)                                                         \
	REWARP_EXPORT type rewarp_guarded_##name parameters;                                                           \
	REWARP_EXPORT type rewarp_mirrored_##name parameters                                                           \
	{                                                                                                              \
		char *original = (char *)(base);                                                                       \
		__VA_ARGS__;                                                                                           \
		const char *result = rewarp_guarded_##name arguments;                                                  \
		return result ? original + (result - (const char *)(base)) : NULL;                                     \
	}

#define FORTIFIED(type, name, parameters, arguments, ...)                                                              \
	POINTING(type, name, to, parameters, arguments, __VA_ARGS__)                                                   \
	POINTING(type, __##name##_chk, to, (LIST_OF parameters, size_t room), (LIST_OF arguments, room), __VA_ARGS__)

#define COPY(name)                                                                                                     \
	FORTIFIED(void *, name, (void *to, const void *from, size_t size), (to, from, size), BYTES(from, size),        \
	          ROOM(to, size))
#define STRING_COPY(name)                                                                                              \
	FORTIFIED(char *, name, (char *to, const char *from), (to, from), TEXT(from),                                  \
	          ROOM(to, hidden_zone_at(to) ? strlen(from) + 1 : 0))
#define PADDED_COPY(name)                                                                                              \
	FORTIFIED(char *, name, (char *to, const char *from, size_t size), (to, from, size), TEXT_WITHIN(from, size),  \
	          ROOM(to, size))
#define BYTE_COMPARISON(name)                                                                                          \
	PLAIN(int, name, (const void *left, const void *right, size_t size), (left, right, size), BYTES(left, size),   \
	      BYTES(right, size))
#define COMPARISON(name) PLAIN(int, name, (const char *left, const char *right), (left, right), TEXT(left), TEXT(right))
#define BOUNDED_COMPARISON(name)                                                                                       \
	PLAIN(int, name, (const char *left, const char *right, size_t most), (left, right, most),                      \
	      TEXT_WITHIN(left, most), TEXT_WITHIN(right, most))
#define SEARCH(name) POINTING(char *, name, text, (const char *text, int byte), (text, byte), TEXT(text))

static char *extended(char *to, const char *from, size_t most)
{
	if(!hidden_zone_at(to))
		return to;
	char *copy = (char *)mirror_use_text(to, SIZE_MAX);
	mirror_use(to + strlen(copy), length_within(from, most) + 1, SITE_OVERWRITE);
	return copy;
}

COPY(memcpy)
COPY(memmove)
COPY(mempcpy)
STRING_COPY(strcpy)
STRING_COPY(stpcpy)
PADDED_COPY(strncpy)
PADDED_COPY(stpncpy)
FORTIFIED(void *, memset, (void *to, int byte, size_t size), (to, byte, size), ROOM(to, size))
FORTIFIED(char *, strcat, (char *to, const char *from), (to, from), TEXT(from), to = extended(to, from, SIZE_MAX))
FORTIFIED(char *, strncat, (char *to, const char *from, size_t most), (to, from, most), TEXT_WITHIN(from, most),
          to = extended(to, from, most))
BYTE_COMPARISON(memcmp)
BYTE_COMPARISON(bcmp)
BYTE_COMPARISON(__memcmpeq)
COMPARISON(strcmp)
COMPARISON(strcasecmp)
BOUNDED_COMPARISON(strncmp)
BOUNDED_COMPARISON(strncasecmp)
SEARCH(strchr)
SEARCH(strchrnul)
SEARCH(strrchr)
POINTING(void *, memchr, start, (const void *start, int byte, size_t size), (start, byte, size), BYTES(start, size))
POINTING(char *, strstr, text, (const char *text, const char *part), (text, part), TEXT(text), TEXT(part))
POINTING(char *, strpbrk, text, (const char *text, const char *set), (text, set), TEXT(text), TEXT(set))
PLAIN(size_t, strlen, (const char *text), (text), TEXT(text))
PLAIN(size_t, strnlen, (const char *text, size_t most), (text, most), TEXT_WITHIN(text, most))
PLAIN(size_t, strspn, (const char *text, const char *set), (text, set), TEXT(text), TEXT(set))
PLAIN(size_t, strcspn, (const char *text, const char *set), (text, set), TEXT(text), TEXT(set))
PLAIN(int, atoi, (const char *text), (text), TEXT(text))
PLAIN(long, atol, (const char *text), (text), TEXT(text))
PLAIN(long long, atoll, (const char *text), (text), TEXT(text))
PLAIN(double, atof, (const char *text), (text), TEXT(text))
PLAIN(void, bzero, (void *to, size_t size), (to, size), ROOM(to, size))
PLAIN(int, rand_r, (unsigned *seed), (seed), seed = mirror_use(seed, sizeof *seed, SITE_CHANGE))
PLAIN(double, erand48, (unsigned short *seed), (seed), seed = mirror_use(seed, 3 * sizeof *seed, SITE_CHANGE))
PLAIN(long, nrand48, (unsigned short *seed), (seed), seed = mirror_use(seed, 3 * sizeof *seed, SITE_CHANGE))
PLAIN(long, jrand48, (unsigned short *seed), (seed), seed = mirror_use(seed, 3 * sizeof *seed, SITE_CHANGE))
PLAIN(double, frexp, (double x, int *exponent), (x, exponent), ROOM(exponent, sizeof *exponent))
PLAIN(double, modf, (double x, double *whole), (x, whole), ROOM(whole, sizeof x))
PLAIN(void, sincos, (double x, double *sine, double *cosine), (x, sine, cosine), ROOM(sine, sizeof x),
      ROOM(cosine, sizeof x))

#define PARSER(type, name, more_parameters, more_arguments)                                                            \
	REWARP_EXPORT type rewarp_guarded_##name(const char *text, char **end LIST_OF more_parameters);                \
	REWARP_EXPORT type rewarp_mirrored_##name(const char *text, char **end LIST_OF more_parameters)                \
	{                                                                                                              \
		const char *copy = mirror_use_text(text, SIZE_MAX);                                                    \
		ROOM(end, sizeof *end);                                                                                \
		const type result = rewarp_guarded_##name(copy, end LIST_OF more_arguments);                           \
		if(end)                                                                                                \
			*end = (char *)text + (*end - copy);                                                           \
		return result;                                                                                         \
	}

PARSER(double, strtod, (), ())
PARSER(float, strtof, (), ())
PARSER(long long, strtoll, (, int base), (, base))
PARSER(unsigned long long, strtoull, (, int base), (, base))
PARSER(long, strtol, (, int base), (, base))
PARSER(unsigned long, strtoul, (, int base), (, base))
#if __GLIBC_PREREQ(2, 38)
PARSER(long, __isoc23_strtol, (, int base), (, base))
PARSER(unsigned long, __isoc23_strtoul, (, int base), (, base))
#endif

MIRRORED(rewarp_libc_, int, puts, (const char *text), (text), TEXT(text))
MIRRORED(rewarp_libc_, int, fputs, (const char *text, FILE *stream), (text, stream), TEXT(text))
MIRRORED(rewarp_libc_, char *, strdup, (const char *text), (text), TEXT(text))
MIRRORED(rewarp_libc_, size_t, fwrite, (const void *items, size_t size, size_t count, FILE *stream),
         (items, size, count, stream), BYTES(items, size *count))
MIRRORED(, void, rewarp_lp_send, (uint64_t receiver, double time, unsigned type, const void *payload, unsigned size),
         (receiver, time, type, payload, size), BYTES(payload, size))
/* The classic interface has a narrower receiver, which is passed in the same way. ROSS's has no such function. */
#pragma weak ScheduleNewEvent
MIRRORED(, void, ScheduleNewEvent, (uint64_t receiver, double time, unsigned type, const void *payload, unsigned size),
         (receiver, time, type, payload, size), BYTES(payload, size))

typedef int (*comparison)(const void *, const void *);
REWARP_EXPORT void rewarp_guarded_qsort(void *items, size_t count, size_t size, comparison compare);

struct sorting {
	comparison compare;
	const char *items, *copy;
	size_t bytes;
};

static const void *original_of(const struct sorting *sorting, const char *item)
{
	return (size_t)(item - sorting->copy) < sorting->bytes ? sorting->items + (item - sorting->copy) : item;
}

static int compare_originals(const void *left, const void *right, void *context)
{
	const struct sorting *sorting = context;
	return sorting->compare(original_of(sorting, left), original_of(sorting, right));
}

/* The model must never see an address of the mirror. */
REWARP_EXPORT void rewarp_mirrored_qsort(void *items, size_t count, size_t size, comparison compare)
{
	char *copy = mirror_use(items, count * size, SITE_CHANGE);
	if(copy == items) {
		rewarp_guarded_qsort(items, count, size, compare);
		return;
	}
	rewritten_callbacks++;
	qsort_r(copy, count, size, compare_originals,
	        &(struct sorting){(comparison)rewritten_callback((any_function)compare), items, copy, count * size});
	rewritten_callbacks--;
}
