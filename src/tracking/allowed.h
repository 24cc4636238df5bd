/* The functions of libc, libm and libgcc that a speculative event may call. Every other one is an effect, unless the
 * runtime replaces it.
 *
 * The link goes by this table for the model's own code, and the runtime for its shared libraries. A function belongs
 * here only if it changes nothing but the memory that its arguments point to, reads nothing else that a speculative
 * event can change, and holds no lock while it touches its caller's memory, as it may be left there by a fault.
 */
#pragma once

#include <stdbool.h>

/* What a function does with its caller's memory. */
enum memory_use {
	USE_NONE,
	USE_READS,
	USE_WRITES,
	USE_REPLACED, /* libc's is not allowed. Without a kernel it writes nothing, or has a tracked wrapper */
};

struct allowed_group {
	enum memory_use use;
	bool has_precisions; /* each name also stands for its forms for float, _Float128, vectors and the like */
	const char *reason;
	const char *names;  /* separated by spaces; a final * stands for any ending */
	const char *unless; /* variables of libc that the functions set; to code that uses one, they are effects */
};

/* It ends with a group that has no names. */
extern const struct allowed_group allowed_groups[];

/* The group of a function, or NULL. glibc's other names for X, such as __X, __X_chk, X_l and __isoc23_X, go with X. */
const struct allowed_group *allowed_group_of(const char *function);

/* Whether `variable` is among the group's `unless`. */
bool allowed_group_sets(const struct allowed_group *group, const char *variable);
