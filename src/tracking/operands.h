/* Reads and replaces the memory operand of a site's instruction. The rewriter uses it too. */
#pragma once

#include "tracking/sites.h"

struct memory_operand {
	uint8_t extensions; /* as in REX */
	unsigned size;      /* from the ModRM byte to the end of the displacement */
	unsigned displacement_size;
	int64_t displacement;
	bool is_relative; /* to RIP */
};

static inline uint8_t modrm(unsigned mode, unsigned field, unsigned operand)
{
	return mode << 6 | (field & 7) << 3 | (operand & 7);
}

struct memory_operand operand_read(const struct site *site, const uint8_t *instruction);

/* Writes the instruction with an address at a distance from the spare register, and returns the end. At no distance it
 * grows by a byte at most. */
uint8_t *operand_replace(uint8_t *next, const struct site *site, const uint8_t *instruction, int32_t distance);
