/* Adds the clones of a model's code to its object file. docs/rewriter.md describes the result. */
#pragma once

#include "rewriter/object.h"

/* For `ld -r`: the rewriter clones only .text, so all code should be gathered there. */
#define MERGE_SCRIPT "SECTIONS { .text 0 : { *(.text .text.*) } }\n"

struct rewrite_options {
	word_list assumed_pure;
	word_list system_functions;    /* sorted */
	const char *unmarked_function; /* loses its marks, to show that the oracle notices; or NULL */
};

/* `model` is the whole model, merged and without section groups. Notes go to standard error. */
void rewrite(struct object *model, const struct object *runtime, const struct rewrite_options *options);
