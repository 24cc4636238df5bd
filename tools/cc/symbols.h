/* What objects, shared libraries and archives offer and ask for. A file that cannot be read has nothing: it is for the
 * linker to complain of it. */
#pragma once

#include "rewriter/support.h"

/* It starts as zeros. */
struct symbols {
	word_list defined, undefined; /* sorted; without local symbols and weak references */
	word_list needed;             /* shared libraries */
};

/* Adds those of one more file. Of an archive, it reads only what its index says is defined. */
void symbols_add(struct symbols *symbols, const char *path);

bool is_listed(const word_list *sorted, const char *name);
