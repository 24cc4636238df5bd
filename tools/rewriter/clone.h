/* Writes the clones behind the plain version in .text, with symbols and unwind data. */
#pragma once

#include "rewriter/sites.h"

struct clones {
	uint32_t text_symbol; /* at position 0 */
	/* For each clone and each plain position, up to and including the end, where the first step at or after it
	 * went. */
	uint32_t *moved[CODE_VERSIONS];
	struct site_tables sites;
};

/* The steps' relocations are no longer valid afterwards. */
struct clones clone_program(struct program *program);
