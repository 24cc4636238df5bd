/* The prefixes of an instruction, and the encodings that Capstone 4 or 5 decodes wrongly without saying so. */
#pragma once

#include "rewriter/support.h"

enum { EVEX = 0x62, REPEAT_WHILE_UNEQUAL = 0xf2, REPEAT = 0xf3 };

struct encoding {
	bool operand_size, thread_local;
	uint8_t repeat; /* the last such prefix, or 0 */
	uint8_t rex;
	uint8_t broadcast_bytes; /* the size of a memory operand that EVEX repeats in each element, or 0 */
	uint8_t opcode[6];       /* what follows the prefixes, padded with zeros */
};

/* Returns false if Capstone's account of these bytes cannot be relied on. Compilers emit few such instructions. */
bool encoding_read(struct encoding *encoding, const uint8_t *bytes, size_t size);

/* The string instructions, on bytes. The next opcode is the same on words. */
enum { MOVS = 0xa4, CMPS = 0xa6, STOS = 0xaa, LODS = 0xac, SCAS = 0xae };

static inline bool is_string(const struct encoding *encoding, uint8_t opcode)
{
	return (encoding->opcode[0] & ~1) == opcode;
}

static inline bool is_string_store(const struct encoding *encoding)
{
	return is_string(encoding, MOVS) || is_string(encoding, STOS);
}
