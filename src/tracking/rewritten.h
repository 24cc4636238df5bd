/* The run-time half of the rewriter: what the engine needs to know about a model that rewarp-cc has linked.
 *
 * The model's code exists several times. The plain version is the compiler's, and the others are its clones. A pointer
 * to a function always holds the address of the plain version.
 */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>
#include <stddef.h>

typedef void (*any_function)(void);

enum code_version {
	CODE_PLAIN,
	CODE_TRACKED,  /* it marks the card of every store (alloc/cards.h) */
	CODE_BARE,     /* it adds nothing, but can be patched like the other clones (tracking/sites.h) */
	CODE_UNDOABLE, /* it saves what every store overwrites (alloc/undo_log.h) */
	CODE_GUARDED,  /* this and the checked version mark too, and tell of their accesses (tracking/access.h) */
	CODE_CHECKED,
	CODE_UNMARKED, /* the guarded version without its marks, for a heap that is not tracked */
	CODE_VERSIONS,
};

/* Tracked code sets this before anything whose writes it cannot see. The engine reads and clears it. */
extern REWARP_EXPORT _Thread_local bool rewarp_unseen_write;

/* That version of a function of the model, or NULL if it has none. */
any_function rewritten_version(any_function plain, enum code_version version);

/* Whether `address` lies in any version of the model's code. Safe in a signal handler. */
bool rewritten_contains(const void *address);

/* The name of the model's function, in any version, that holds `address`; or NULL. It needs no symbol table, and is
 * safe in a signal handler. */
const char *rewritten_function_name(const void *address);

/* The innermost instruction of the model's code on the calling thread's stack, or NULL. It takes microseconds. */
const void *rewritten_latest_call(void);

struct model_variable {
	const char *name; /* a compiler may add a suffix to a static's, or its function's name as a prefix */
	void *address;
	size_t size;
};

/* The model's writable global and static variables, without thread-local ones and those named rewarp_*. Returns how
 * many there are. */
size_t rewritten_variables(const struct model_variable **variables);

struct model_span {
	char *start;
	size_t size;
};

/* The whole pages that hold all the model's writable data, other than thread-local, and nothing else. Returns how many
 * spans there are. */
size_t rewritten_data(const struct model_span **spans);

struct model_thread_span {
	int offset; /* from the thread pointer */
	unsigned size;
};

/* The same for its thread-local data. */
size_t rewritten_thread_data(const struct model_thread_span **spans);

/* Whether the model's own code may change the floating-point control registers, or enter the kernel, without a
 * library's help. Code that the rewriter could not read may do both. */
bool rewritten_sets_fp_control(void);
bool rewritten_makes_system_calls(void);

/* How many calls are in progress that have been handed a clone, and will use its result. Whoever makes one counts it.
 */
extern _Thread_local unsigned rewritten_callbacks;

/* What a clone should hand to a library in place of the callback `plain`: its version that rewarp_access names, or the
 * tracked one if that is lower. If it has none, this notes an unknown access, sets rewarp_unseen_write and returns it
 * unchanged. */
any_function rewritten_callback(any_function plain);
