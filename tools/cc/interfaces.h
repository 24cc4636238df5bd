/* The model interfaces, as far as compiling and linking differ between them. The rest is in their runtimes. */
#pragma once

#include "rewriter/support.h"

struct interface {
	const char *name;
	const char *handlers[3]; /* that a model must define by these names; NULL follows the last */
	const char *flags[3];    /* for compiling; the same */
	bool has_c99_inline;     /* its models expect that, and not the `inline` of old gcc */
};

/* NULL if there is none of that name. */
const struct interface *interface_named(const char *name);

/* Such as "a, b or c". */
const char *interface_names(void);
