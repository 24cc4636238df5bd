/* What guarded and checked code call in place of the common functions of libc: each notes exactly what the function
 * reads and writes (tracking/access.h), and then does as tracked code does. One that only reads may go first, if only
 * its result tells how far it read. */
#include "tracking/formats.h"
#include "tracking/writers.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/time.h>
#include <time.h>

#define READS(start, size) access_note(start, size, ACCESS_READ)
#define WRITES(start, size) access_note(start, size, ACCESS_WRITE)

#define READER(...) WRAPPER(rewarp_guarded_, __VA_ARGS__)

/* The statements that follow `arguments` run before the call. */
#define GUARDED(type, name, parameters, arguments, ...)                                                                \
	REWARP_EXPORT type rewarp_tracked_##name parameters;                                                           \
	REWARP_EXPORT type rewarp_guarded_##name parameters                                                            \
	{                                                                                                              \
		__VA_ARGS__;                                                                                           \
		return rewarp_tracked_##name arguments;                                                                \
	}

#define LIST_OF(...) __VA_ARGS__

/* Also what _FORTIFY_SOURCE calls. */
#define FORTIFIED(type, name, parameters, arguments, ...)                                                              \
	GUARDED(type, name, parameters, arguments, __VA_ARGS__)                                                        \
	GUARDED(type, __##name##_chk, (LIST_OF parameters, size_t room), (LIST_OF arguments, room), __VA_ARGS__)

static void note_through(const void *first, const void *last)
{
	READS(first, (const char *)last - (const char *)first + 1);
}

static void note_searched(const char *text, const char *found, size_t length)
{
	if(found)
		READS(text, found - text + length);
	else
		note_string(text);
}

static void note_compared(const char *left, const char *right, size_t most, bool ignores_case)
{
	size_t size = 0;
	for(bool goes_on = true; goes_on && size < most; size++) {
		const unsigned char a = left[size], b = right[size];
		goes_on = a && (a == b || (ignores_case && tolower(a) == tolower(b)));
	}
	READS(left, size);
	READS(right, size);
}

#define BYTE_COMPARISON(name)                                                                                          \
	REWARP_EXPORT int rewarp_guarded_##name(const void *left, const void *right, size_t size)                      \
	{                                                                                                              \
		READS(left, size);                                                                                     \
		READS(right, size);                                                                                    \
		return memcmp(left, right, size);                                                                      \
	}

BYTE_COMPARISON(memcmp)
BYTE_COMPARISON(bcmp)
BYTE_COMPARISON(__memcmpeq)
READER(void *, memchr, (const void *start, int byte, size_t size), (start, byte, size),
       result ? note_through(start, result) : READS(start, size))
READER(size_t, strlen, (const char *text), (text), READS(text, result + 1))
READER(size_t, strnlen, (const char *text, size_t most), (text, most), READS(text, result + (result < most)))
READER(char *, strchr, (const char *text, int byte), (text, byte), note_searched(text, result, 1))
READER(char *, strchrnul, (const char *text, int byte), (text, byte), note_through(text, result))
READER(char *, strrchr, (const char *text, int byte), (text, byte), note_string(text))
READER(char *, strstr, (const char *text, const char *part), (text, part), note_string(part),
       note_searched(text, result, strlen(part)))
READER(char *, strpbrk, (const char *text, const char *set), (text, set), note_string(set),
       note_searched(text, result, 1))
READER(size_t, strspn, (const char *text, const char *set), (text, set), note_string(set), READS(text, result + 1))
READER(size_t, strcspn, (const char *text, const char *set), (text, set), note_string(set), READS(text, result + 1))
READER(int, strcmp, (const char *left, const char *right), (left, right), note_compared(left, right, SIZE_MAX, false))
READER(int, strncmp, (const char *left, const char *right, size_t most), (left, right, most),
       note_compared(left, right, most, false))
READER(int, strcasecmp, (const char *left, const char *right), (left, right),
       note_compared(left, right, SIZE_MAX, true))
READER(int, strncasecmp, (const char *left, const char *right, size_t most), (left, right, most),
       note_compared(left, right, most, true))

#define COPY(name)                                                                                                     \
	FORTIFIED(void *, name, (void *to, const void *from, size_t size), (to, from, size), READS(from, size),        \
	          WRITES(to, size))
#define STRING_COPY(name)                                                                                              \
	FORTIFIED(char *, name, (char *to, const char *from), (to, from), note_string(from),                           \
	          WRITES(to, strlen(from) + 1))
#define PADDED_COPY(name)                                                                                              \
	FORTIFIED(char *, name, (char *to, const char *from, size_t size), (to, from, size), note_text(from, size),    \
	          WRITES(to, size))

static void note_appended(char *to, const char *from, size_t most)
{
	note_string(to);
	note_text(from, most);
	WRITES(to + strlen(to), length_within(from, most) + 1);
}

COPY(memcpy)
COPY(memmove)
COPY(mempcpy)
STRING_COPY(strcpy)
STRING_COPY(stpcpy)
PADDED_COPY(strncpy)
PADDED_COPY(stpncpy)
FORTIFIED(char *, strcat, (char *to, const char *from), (to, from), note_appended(to, from, SIZE_MAX))
FORTIFIED(char *, strncat, (char *to, const char *from, size_t most), (to, from, most), note_appended(to, from, most))
FORTIFIED(void *, memset, (void *to, int byte, size_t size), (to, byte, size), WRITES(to, size))
FORTIFIED(void, explicit_bzero, (void *to, size_t size), (to, size), WRITES(to, size))
GUARDED(void, bzero, (void *to, size_t size), (to, size), WRITES(to, size))
GUARDED(void, bcopy, (const void *from, void *to, size_t size), (from, to, size), READS(from, size), WRITES(to, size))

/* A parser reads one character beyond its number. */
#define PARSER(type, name, parameters, arguments)                                                                      \
	REWARP_EXPORT type rewarp_guarded_##name parameters                                                            \
	{                                                                                                              \
		char *rest = (char *)text;                                                                             \
		const type result = name arguments;                                                                    \
		note_through(text, rest);                                                                              \
		if(end) {                                                                                              \
			WRITES(end, sizeof *end);                                                                      \
			cards_mark(end, sizeof *end);                                                                  \
			*end = rest;                                                                                   \
		}                                                                                                      \
		return result;                                                                                         \
	}
#define REAL_PARSER(type, name) PARSER(type, name, (const char *text, char **end), (text, &rest))
#define INTEGER_PARSER(type, name)                                                                                     \
	PARSER(type, name, (const char *text, char **end, int base), (text, &rest, base))                              \
	ALSO_FOR_C23(rewarp_guarded_, name)
#define SHORT_PARSER(type, name, call)                                                                                 \
	REWARP_EXPORT type rewarp_guarded_##name(const char *text)                                                     \
	{                                                                                                              \
		return (type)rewarp_guarded_##call;                                                                    \
	}

REAL_PARSER(float, strtof)
REAL_PARSER(double, strtod)
REAL_PARSER(long double, strtold)
EACH_INTEGER_PARSER(INTEGER_PARSER)
SHORT_PARSER(int, atoi, strtol(text, NULL, 10))
SHORT_PARSER(long, atol, strtol(text, NULL, 10))
SHORT_PARSER(long long, atoll, strtoll(text, NULL, 10))
SHORT_PARSER(double, atof, strtod(text, NULL))

#define WRITES_OBJECT(pointer) WRITES(pointer, sizeof *(pointer))
#define SECOND_RESULTS(type, suffix)                                                                                   \
	GUARDED(type, frexp##suffix, (type x, int *exponent), (x, exponent), WRITES_OBJECT(exponent))                  \
	GUARDED(type, modf##suffix, (type x, typeof(type) *whole), (x, whole), WRITES_OBJECT(whole))                   \
	GUARDED(type, lgamma##suffix##_r, (type x, int *sign), (x, sign), WRITES_OBJECT(sign))                         \
	GUARDED(void, sincos##suffix, (type x, typeof(type) *sine, typeof(type) *cosine), (x, sine, cosine),           \
	        WRITES_OBJECT(sine), WRITES_OBJECT(cosine))

SECOND_RESULTS(float, f)
SECOND_RESULTS(double, )
SECOND_RESULTS(long double, l)
GUARDED(int, rand_r, (unsigned *seed), (seed), WRITES_OBJECT(seed))
GUARDED(double, erand48, (unsigned short seed[3]), (seed), WRITES(seed, 3 * sizeof *seed))
GUARDED(long, nrand48, (unsigned short seed[3]), (seed), WRITES(seed, 3 * sizeof *seed))
GUARDED(long, jrand48, (unsigned short seed[3]), (seed), WRITES(seed, 3 * sizeof *seed))

#define MAY_WRITE_OBJECT(pointer) WRITES(pointer, (pointer) ? sizeof *(pointer) : 0)
GUARDED(time_t, time, (time_t * now), (now), MAY_WRITE_OBJECT(now))
GUARDED(int, clock_gettime, (clockid_t clock, struct timespec *now), (clock, now), WRITES_OBJECT(now))
GUARDED(int, gettimeofday, (struct timeval * now, struct timezone *zone), (now, zone), MAY_WRITE_OBJECT(now),
        MAY_WRITE_OBJECT(zone))

static void note_formatted(char *to, size_t size, const char *format, va_list arguments)
{
	format_note_printed(format, arguments);
	va_list again;
	va_copy(again, arguments);
	const int length = vsnprintf(NULL, 0, format, again);
	va_end(again);
	if(length < 0)
		access_note(NULL, 0, ACCESS_UNKNOWN);
	else
		WRITES(to, (size_t)length < size ? (size_t)length + 1 : size);
}

#define FORMATTER(name, list_name, parameters, leading, size)                                                          \
	GUARDED(int, list_name, (LIST_OF parameters, const char *format, va_list arguments),                           \
	        (LIST_OF leading, format, arguments), note_formatted(to, size, format, arguments))                     \
	VARIADIC(rewarp_guarded_, name, (LIST_OF parameters, const char *format, ...),                                 \
	         list_name(LIST_OF leading, format, arguments))

FORMATTER(sprintf, vsprintf, (char *to), (to), SIZE_MAX)
FORMATTER(snprintf, vsnprintf, (char *to, size_t size), (to, size), size)
FORMATTER(__sprintf_chk, __vsprintf_chk, (char *to, int level, size_t room), (to, level, room), SIZE_MAX)
FORMATTER(__snprintf_chk, __vsnprintf_chk, (char *to, size_t size, int level, size_t room), (to, size, level, room),
          size)

/* The comparison runs in the caller's version, and notes its own reads. */
GUARDED(void, qsort, (void *items, size_t count, size_t size, comparison compare), (items, count, size, compare),
        WRITES(items, count *size))
GUARDED(void, qsort_r, (void *items, size_t count, size_t size, comparison_with_context compare, void *context),
        (items, count, size, compare, context), WRITES(items, count *size))
GUARDED(void *, bsearch, (const void *key, const void *items, size_t count, size_t size, comparison compare),
        (key, items, count, size, compare))
