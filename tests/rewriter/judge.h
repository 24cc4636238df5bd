/* Zydis's account of an instruction, in the rewriter's terms. It shares no code and no table with the rewriter. */
#pragma once

#include "rewriter/instruction.h"

/* A memory operand that is read or written, other than by pushing and popping. */
struct use {
	struct address address;
	unsigned width;
	bool writes, is_located;
};

struct account {
	char text[96];
	unsigned length;
	bool is_privileged;
	register_set reads, changes, kills;

	bool stores;     /* other than by pushing */
	bool is_located; /* the store lies within `width` bytes of `address`, each time it repeats */
	bool repeats;
	unsigned width;
	struct address address;

	struct use uses[10]; /* as many as Zydis has operands */
	unsigned use_count;
	enum repetition repetition;
	uint8_t copied, copy; /* as in struct instruction */

	bool rip_relative;
	unsigned displacement_offset;

	bool is_call, is_return, falls_through, is_direct_transfer;
	int64_t distance;
};

bool judge_instruction(struct account *account, const uint8_t *bytes, size_t size);
