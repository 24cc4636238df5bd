/* What each version of the model's code does about a call that leaves the model.
 *
 * The runtime's symbol table decides first. If it exports `rewarp_libc_X`, that replaces X in all versions. If X is
 * allowed (tracking/allowed.h), tracked code calls `rewarp_tracked_X` for it, and guarded and checked code
 * `rewarp_guarded_X`, where the runtime has them. The runtime's functions mark and note what they touch. What remains
 * is an effect if it is the system's (rewriter/gates.h), and otherwise a library's code, which may write anywhere
 * unless the user vouches for it.
 */
#pragma once

#include "rewriter/object.h"

#define REPLACEMENT_PREFIX "rewarp_libc_"

struct import {
	const char *name;   /* as the model wrote it, without a version; NULL if the model defines the symbol */
	bool known;         /* a call needs no full log */
	bool is_pointed_to; /* the model takes its address */
	uint32_t tracked;   /* the symbol that tracked code calls */
	uint32_t guarded;   /* the one that guarded and checked code call */
	bool is_opaque;     /* that one may use the model's memory without telling tracking/access.h */
	uint32_t undoable;  /* the one that undoable code calls */
	bool is_unsaved;    /* that one may write the model's memory without saving it first */
	uint32_t mirrored;  /* the one to patch in, once the model passes it hidden memory; or 0 */
	bool is_unlisted;   /* neither the runtime's, nor replaced, nor allowed */
	bool is_effect;     /* it has a gate */
};

/* One entry for each symbol that `model` had before the call. Renames what the runtime replaces. */
struct import *imports_resolve(struct object *model, const struct object *runtime, const word_list *assumed_pure);

bool is_exported_function(const struct object *object, const struct symbol *symbol);
bool exports_function(const struct object *object, const char *name);

/* For sorting and searching a word_list. */
int compare_words(const void *left, const void *right);
