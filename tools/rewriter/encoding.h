/* The prefixes of an instruction, and the encodings that Capstone 4 decodes wrongly without saying so. */
#pragma once

#include "rewriter/support.h"

struct encoding {
	bool operand_size, repeat, thread_local;
	uint8_t rex;
	uint8_t opcode[6]; /* what follows the prefixes, padded with zeros */
};

/* Returns false if Capstone's account of these bytes cannot be relied on. Compilers emit few such instructions. */
bool encoding_read(struct encoding *encoding, const uint8_t *bytes, size_t size);

/* movs and stos. */
static inline bool is_string_store(const struct encoding *encoding)
{
	return (encoding->opcode[0] & ~1) == 0xa4 || (encoding->opcode[0] & ~1) == 0xaa;
}
