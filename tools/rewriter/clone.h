/* Writes the tracked version behind the plain one in .text, with symbols and unwind data. */
#pragma once

#include "rewriter/program.h"

struct clone {
	uint32_t text_symbol; /* at position 0 */
	/* For each plain position, up to and including the end, where the first step at or after it went. */
	uint32_t *moved;
};

/* The steps' relocations are no longer valid afterwards. */
struct clone clone_program(struct program *program);
