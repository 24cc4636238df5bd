/* Wrappers for the functions of libc that write through their arguments.
 *
 * Tracked code calls rewarp_tracked_X where plain code calls X; the rewriter finds the wrappers by name. Each calls X
 * and then marks what X wrote, so an event that crashes inside X leaves writes that are not marked. Where the runtime
 * has gates, only the wrappers of allowed functions are used (tracking/allowed.h); the others serve the state library.
 */
#pragma once

#include "alloc/cards.h"
#include "tracking/rewritten.h"

#include <stdarg.h>
#include <string.h>

/* Defines a wrapper of `name`. The statements that follow `arguments` run after the call, and see its `result`. */
#define WRAPPER(kind, type, name, parameters, arguments, ...)                                                          \
	REWARP_EXPORT type kind##name parameters                                                                       \
	{                                                                                                              \
		typeof(type) result = name arguments;                                                                  \
		__VA_ARGS__;                                                                                           \
		return result;                                                                                         \
	}

#define WRITER(...) WRAPPER(rewarp_tracked_, __VA_ARGS__)

#define VOID_WRITER(name, parameters, arguments, ...)                                                                  \
	REWARP_EXPORT void rewarp_tracked_##name parameters                                                            \
	{                                                                                                              \
		name arguments;                                                                                        \
		__VA_ARGS__;                                                                                           \
	}

/* Defines the wrapper of a variadic function by that of its va_list form. `call` passes the list as `arguments`. */
#define VARIADIC(kind, name, parameters, call)                                                                         \
	REWARP_EXPORT int kind##name parameters                                                                        \
	{                                                                                                              \
		va_list arguments;                                                                                     \
		va_start(arguments, format);                                                                           \
		const int result = kind##call;                                                                         \
		va_end(arguments);                                                                                     \
		return result;                                                                                         \
	}

#define EACH_INTEGER_PARSER(define)                                                                                    \
	define(long, strtol) define(long long, strtoll) define(unsigned long, strtoul)                                 \
	    define(unsigned long long, strtoull) define(intmax_t, strtoimax) define(uintmax_t, strtoumax)

/* From glibc 2.38, the headers send the parsers of integers to functions that also read binary numbers. */
#if __GLIBC_PREREQ(2, 38)
#define ALSO_FOR_C23(kind, name)                                                                                       \
	REWARP_EXPORT typeof(kind##name) kind##__isoc23_##name __attribute__((alias(#kind #name)));
#else
#define ALSO_FOR_C23(kind, name)
#endif

typedef int (*comparison)(const void *, const void *);
typedef int (*comparison_with_context)(const void *, const void *, void *);

/* Marks the object that a pointer, which may be NULL, points to. */
#define MARK_OBJECT(pointer) ((pointer) ? cards_mark(pointer, sizeof *(pointer)) : (void)0)

static inline void mark_string(const char *string)
{
	cards_mark(string, strlen(string) + 1);
}
