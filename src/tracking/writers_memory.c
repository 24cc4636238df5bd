/* The writers of <string.h>, and the functions of <stdlib.h> that call back. */
#include "tracking/writers.h"

#include <stdlib.h>
#include <strings.h>
#include <wchar.h>

/* What _FORTIFY_SOURCE calls. `room` is the size of the destination. */
void *__memcpy_chk(void *to, const void *from, size_t size, size_t room);
void *__memmove_chk(void *to, const void *from, size_t size, size_t room);
void *__mempcpy_chk(void *to, const void *from, size_t size, size_t room);
void *__memset_chk(void *to, int byte, size_t size, size_t room);
void __explicit_bzero_chk(void *to, size_t size, size_t room);
char *__strcpy_chk(char *to, const char *from, size_t room);
char *__stpcpy_chk(char *to, const char *from, size_t room);
char *__strcat_chk(char *to, const char *from, size_t room);
char *__strncpy_chk(char *to, const char *from, size_t size, size_t room);
char *__stpncpy_chk(char *to, const char *from, size_t size, size_t room);
char *__strncat_chk(char *to, const char *from, size_t size, size_t room);

#define SIZED_COPY(type, name)                                                                                         \
	WRITER(typeof(type) *, name, (typeof(type) *to, const type *from, size_t size), (to, from, size),              \
	       cards_mark(to, size))                                                                                   \
	WRITER(typeof(type) *, __##name##_chk, (typeof(type) *to, const type *from, size_t size, size_t room),         \
	       (to, from, size, room), cards_mark(to, size))

#define STRING_COPY(name)                                                                                              \
	WRITER(char *, name, (char *to, const char *from), (to, from), mark_string(to))                                \
	WRITER(char *, __##name##_chk, (char *to, const char *from, size_t room), (to, from, room), mark_string(to))

SIZED_COPY(void, memcpy)
SIZED_COPY(void, memmove)
SIZED_COPY(void, mempcpy)
SIZED_COPY(char, strncpy)
SIZED_COPY(char, stpncpy)
STRING_COPY(strcpy)
STRING_COPY(stpcpy)
STRING_COPY(strcat)

WRITER(void *, memset, (void *to, int byte, size_t size), (to, byte, size), cards_mark(to, size))
WRITER(void *, __memset_chk, (void *to, int byte, size_t size, size_t room), (to, byte, size, room),
       cards_mark(to, size))
WRITER(void *, memccpy, (void *to, const void *from, int last, size_t size), (to, from, last, size),
       cards_mark(to, result ? (size_t)((char *)result - (char *)to) : size))
WRITER(char *, strncat, (char *to, const char *from, size_t size), (to, from, size), mark_string(to))
WRITER(char *, __strncat_chk, (char *to, const char *from, size_t size, size_t room), (to, from, size, room),
       mark_string(to))
WRITER(size_t, strxfrm, (char *to, const char *from, size_t size), (to, from, size), cards_mark(to, size))
WRITER(wchar_t *, wmemcpy, (wchar_t * to, const wchar_t *from, size_t count), (to, from, count),
       cards_mark(to, count * sizeof *to))
WRITER(wchar_t *, wmemmove, (wchar_t * to, const wchar_t *from, size_t count), (to, from, count),
       cards_mark(to, count * sizeof *to))
WRITER(wchar_t *, wmemset, (wchar_t * to, wchar_t value, size_t count), (to, value, count),
       cards_mark(to, count * sizeof *to))
VOID_WRITER(bcopy, (const void *from, void *to, size_t size), (from, to, size), cards_mark(to, size))
VOID_WRITER(bzero, (void *to, size_t size), (to, size), cards_mark(to, size))
VOID_WRITER(explicit_bzero, (void *to, size_t size), (to, size), cards_mark(to, size))
VOID_WRITER(__explicit_bzero_chk, (void *to, size_t size, size_t room), (to, size, room), cards_mark(to, size))

/* A tokeniser writes only the terminator of the token that it returns. */
static void mark_terminator(const char *token)
{
	if(token)
		cards_mark(token + strlen(token), 1);
}

/* libc's strtok keeps one position for all threads. A runtime with a kernel has a better answer than this. */
__attribute__((weak)) char **strtok_position(void)
{
	static _Thread_local char *rest;
	return &rest;
}

REWARP_EXPORT char *rewarp_libc_strtok(char *text, const char *separators)
{
	return strtok_r(text, separators, strtok_position());
}

REWARP_EXPORT char *rewarp_tracked_strtok(char *text, const char *separators)
{
	char *token = rewarp_libc_strtok(text, separators);
	mark_terminator(token);
	return token;
}

WRITER(char *, strtok_r, (char *text, const char *separators, char **rest), (text, separators, rest),
       mark_terminator(result), cards_mark(rest, sizeof *rest))
WRITER(char *, strsep, (char **rest, const char *separators), (rest, separators), mark_terminator(result),
       cards_mark(rest, sizeof *rest))

#define TRACKED(callback) (rewritten_callbacks++, (typeof(callback))rewritten_callback((any_function)(callback)))

VOID_WRITER(qsort, (void *items, size_t count, size_t size, comparison compare), (items, count, size, TRACKED(compare)),
            rewritten_callbacks--, cards_mark(items, count *size))
VOID_WRITER(qsort_r, (void *items, size_t count, size_t size, comparison_with_context compare, void *context),
            (items, count, size, TRACKED(compare), context), rewritten_callbacks--, cards_mark(items, count *size))
WRITER(void *, bsearch, (const void *key, const void *items, size_t count, size_t size, comparison compare),
       (key, items, count, size, TRACKED(compare)), rewritten_callbacks--)
