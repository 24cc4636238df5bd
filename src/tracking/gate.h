/* What the link and the runtime agree on about gates.
 *
 * A gate stands in for a function that has an effect. It puts the address of a named_function into R11 and jumps to
 * rewarp_gate, which tells the engine and then jumps on with all arguments as they were.
 */
#pragma once

#include "alloc/compiler.h"

struct named_function {
	void *address;
	const char *name;
};

REWARP_EXPORT void rewarp_gate(void);

/* The link makes these two, for a runtime that has gates. Each ends with a null name. */
extern REWARP_EXPORT const struct named_function rewarp_replacements[]; /* rewarp_libc_X, under the name X */
extern REWARP_EXPORT const char *const rewarp_import_names[];           /* all that the model leaves undefined */
