/* One call to a writer of libc in each round, across a page border. Built with -fno-builtin. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <wchar.h>

static const char text[] = "a line of text, which is long enough to reach from one card across the next into a third\n";
static _Thread_local char *counter;

static int compare(const void *left, const void *right)
{
	*counter = 0x5a;
	return *(const char *)left - *(const char *)right;
}

/* The heap is prepared one round ahead, so that only the writer marks it in its own round. */
static void prepare(char *place)
{
	strcpy(place - 60, "some words, for the tokenisers, that go on until they pass the border; and on");
	*(char **)(place + 204) = place - 60;
}

#define ROUND(call)                                                                                                    \
	case __COUNTER__:                                                                                              \
		(void)(call);                                                                                          \
		break

static int write_by_libc(char *to, unsigned long round)
{
	static char *(*volatile copy)(char *, const char *) = strcpy;
	void *far = to + 204, *farther = to + 404;
	volatile size_t size = 150;
	counter = farther;
	switch(round) {
		ROUND(memcpy(to, text, sizeof text));
		ROUND(memmove(to, to - 9, size));
		ROUND(mempcpy(to, text, sizeof text));
		ROUND(memccpy(to, text, '\n', size));
		ROUND(memset(to, 1, size));
		ROUND(bzero(to, size));
		ROUND(explicit_bzero(to, size));
		ROUND(bcopy(text, to, sizeof text));
		ROUND(wmemset((wchar_t *)to, L'x', 40));
		ROUND(strcpy(to, text));
		ROUND(copy(to, text));
		ROUND(stpcpy(to, text));
		ROUND(strncpy(to, "x", size));
		ROUND(stpncpy(to, "x", size));
		ROUND(strcat(to, text));
		ROUND(strncat(to, text, 70));
		ROUND(strtok(to - 60, ";"));
		ROUND(strtok_r(to - 60, ";", farther));
		ROUND(strsep(far, ";"));
		ROUND(sprintf(to, "%4d", 1));
		ROUND(snprintf(to, 69, "%s", text));
		ROUND(sscanf("1 2.5 x", "%ld %Lf%*c%n%c", (long *)to, (long double *)far, (int *)farther, to + 900));
		ROUND(sscanf(text, "%70c%[]a-z ]", to, (char *)farther));
		ROUND(sscanf("% 7 word", "%% %hhd %s", to, (char *)farther));
		ROUND(sscanf(text, "%[^\n]", to));
		ROUND(strtol("12x", farther, 10));
		ROUND(strtoumax("12x", farther, 10));
		ROUND(strtod("1.5x", farther));
		ROUND(frexp(1000, farther));
		ROUND(modfl(2.5, far));
		ROUND(remquof(7, 2, farther));
		ROUND(sincos(1, far, farther));
		ROUND(rand_r(farther));
		ROUND(erand48((unsigned short *)to));
		ROUND(gmtime_r(&(time_t){1000000}, (struct tm *)(to - 4)));
		ROUND(qsort(to, size, 1, compare));
		ROUND(bsearch("a", text, 20, 1, compare));
	default:
		return 0;
	}
	return 1;
}

unsigned long exercise(unsigned char *heap, unsigned long round)
{
	char *place = (char *)heap + 8192 * round + 4092;
	prepare(place + 8192);
	return !round || write_by_libc(place, round - 1);
}
