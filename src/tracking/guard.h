/* Write protection for the pages of LP heaps, by mprotect or by userfaultfd. Page trackers and the oracle share it.
 *
 * The first write to a protected page calls a listener, in a signal handler on the writing thread and before the page
 * changes. The page is then writable. Every other fault goes to the handler that was installed before guard_start.
 */
#pragma once

#include "alloc/heap.h"

#include <signal.h>

enum { FAULT_WAS_A_WRITE = 2 }; /* a bit of the processor's page-fault error code */

struct guard {
	const char *name;
	int signal; /* what a write to a protected page raises; 0 if the kernel resolves it alone */
	const char *(*start)(void);
	void (*protect)(char *start, size_t size);
	void (*release)(char *start, size_t size);
	void (*relay)(int signal, siginfo_t *info, void *context); /* optional: a detour to guard_resolve */
};

extern const struct guard mprotect_guard;

typedef void (*write_listener)(char *address, const void *instruction);

/* Returns NULL, or why the system refuses. */
const char *guard_start(const struct guard *chosen, write_listener chosen_listener);

void guard_protect(struct heap *heap);
void guard_release(struct heap *heap);

/* Whether the listener heard of every page written since guard_protect. */
bool guard_has_held(const struct heap *heap);

/* Calls `act` for each run of adjacent areas, and counts its time as tracking. A heap that shares pages
 * is left alone, and so is never protected. */
void guard_each_span(const struct heap *heap, void (*act)(char *start, size_t size));

/* For guards: handles a write to a protected page. */
void guard_resolve(char *address);

/* For guards: runs `lift`, which makes every page writable, so that no heap has held. */
void guard_give_up(void (*lift)(void));

/* For guards: ends the process after a system call that must not fail. Safe in a signal handler. */
_Noreturn void guard_die(const char *call);

static inline char *page_of(const void *address)
{
	return (char *)((uintptr_t)address / PAGE_BYTES * PAGE_BYTES);
}
