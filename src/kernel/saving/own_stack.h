/* The stack on which main runs, in a process that saves. It lies at a fixed address, so its frames can be saved, and a
 * resumed process can go on in them without running main's beginning again.
 */
#pragma once

#include "kernel/saving/kept.h"

#define OWN_STACK_TOP (KEPT_START - (1 << 20))

/* Maps the stack down to `lowest` at least. Returns false if the system refuses. */
bool own_stack_map(const char *lowest);

/* Calls `body` on it. */
_Noreturn void own_stack_enter(void (*body)(void));

static inline bool own_stack_contains(const void *address)
{
	return (uintptr_t)OWN_STACK_TOP - (uintptr_t)address < (uintptr_t)1 << 40 && keeps_records;
}

/* Calls `body`, and notes the frames of the callers for a save. A resumed process calls it again from those frames,
 * with `is_resumed` set. */
bool own_stack_call_resumably(bool (*body)(const void *context, bool is_resumed), const void *context);

/* The lowest of those frames; NULL if they are on another stack. */
char *own_stack_lowest_noted(void);

/* Once the kept variables and the frames have been restored. */
_Noreturn void own_stack_go_on(void);
