/* What tracked code does about a call that leaves the model.
 *
 * The runtime's symbol table decides first. If it exports `rewarp_libc_X`, that replaces X in both versions. If it
 * exports `rewarp_tracked_X`, tracked code calls that for X. Its other functions mark what they write. Of the rest,
 * only those known to write nothing of the caller's, and those that the user vouches for, are harmless.
 */
#pragma once

#include "rewriter/object.h"

struct import {
	bool known;         /* a call needs no full log */
	bool is_pointed_to; /* the model takes its address */
	uint32_t tracked;   /* the symbol that tracked code calls */
	uint32_t guarded;   /* the one that guarded and checked code call */
	bool is_opaque;     /* that one may use the model's memory without telling tracking/access.h */
};

/* One entry for each symbol that `model` had before the call. Renames what the runtime replaces. */
struct import *imports_resolve(struct object *model, const struct object *runtime, const word_list *assumed_pure);

bool is_exported_function(const struct object *object, const struct symbol *symbol);

/* Whether a function of libc, libm or the compiler's support library never writes through its arguments. */
bool is_harmless(const char *name);
