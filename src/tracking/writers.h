/* Wrappers for the functions of libc that write through their arguments.
 *
 * Tracked code calls rewarp_tracked_X where plain code calls X; the rewriter finds the wrappers by name. Each calls X
 * and then marks what X wrote, so an event that crashes inside X leaves writes that are not marked. A function that
 * the engine replaces as rewarp_libc_X, such as fgets, must have no wrapper, or tracked code would bypass the engine.
 */
#pragma once

#include "alloc/cards.h"
#include "tracking/rewritten.h"

#include <string.h>

/* Defines the wrapper of `name`. The statements that follow `arguments` run after the call, and see its `result`. */
#define WRITER(type, name, parameters, arguments, ...)                                                                 \
	REWARP_EXPORT type rewarp_tracked_##name parameters                                                            \
	{                                                                                                              \
		typeof(type) result = name arguments;                                                                  \
		__VA_ARGS__;                                                                                           \
		return result;                                                                                         \
	}

#define VOID_WRITER(name, parameters, arguments, ...)                                                                  \
	REWARP_EXPORT void rewarp_tracked_##name parameters                                                            \
	{                                                                                                              \
		name arguments;                                                                                        \
		__VA_ARGS__;                                                                                           \
	}

/* Marks the object that a pointer, which may be NULL, points to. */
#define MARK_OBJECT(pointer) ((pointer) ? cards_mark(pointer, sizeof *(pointer)) : (void)0)

static inline void mark_string(const char *string)
{
	cards_mark(string, strlen(string) + 1);
}
