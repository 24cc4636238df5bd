/* What one x86-64 instruction does, as far as rewriting cares.
 *
 * Capstone supplies the name, the length and the operands. Its account of what is read and written is often wrong, so
 * that comes from the tables in semantics.c, and every doubt is settled on the safe side: `reads`, `changes` and the
 * store may say too much, `kills` may say too little.
 */
#pragma once

#include "rewriter/operation.h"

/* In the order of their encodings. */
enum machine_register {
	RAX,
	RCX,
	RDX,
	RBX,
	RSP,
	RBP,
	RSI,
	RDI,
	R8,
	R9,
	R10,
	R11,
	R12,
	R13,
	R14,
	R15,
	FLAGS, /* the six status flags, as one */
	NO_REGISTER,
};

typedef uint32_t register_set;

#define SET_OF(machine_register) ((1u << (machine_register)) & EVERYTHING)
enum { EVERYTHING = (1 << NO_REGISTER) - 1 };
enum { KEPT_BY_CALLS = SET_OF(RBX) | SET_OF(RBP) | SET_OF(R12) | SET_OF(R13) | SET_OF(R14) | SET_OF(R15) };

enum flow {
	FLOW_NEXT,
	FLOW_BRANCH, /* conditional */
	FLOW_JUMP,
	FLOW_CALL,
	FLOW_RETURN,
	FLOW_TRAP,
	FLOW_UNSUPPORTED, /* far transfers, transactions, and a reversed direction flag */
};

enum store {
	STORE_NONE,
	STORE_OPERAND,   /* `width` bytes at `address` */
	STORE_REPEATED,  /* RCX times `width` bytes at RDI */
	STORE_UNSIZED,   /* starts at `address`, and the processor decides how long it is */
	STORE_UNLOCATED, /* scatters, bit strings and system calls */
};

/* An instruction that stores to its operand may count as loading it too. */
enum load {
	LOAD_NONE,
	LOAD_OPERAND,   /* `width` bytes at `address` */
	LOAD_UNSIZED,   /* as for a store */
	LOAD_UNLOCATED, /* gathers, bit strings, system calls, and what Capstone may have misread */
};

/* How often a string instruction runs. The last three stop when RCX has run out. */
enum repetition { ONCE, COUNTED, WHILE_EQUAL, WHILE_UNEQUAL };

struct address {
	uint8_t base, index, scale;
	bool thread_local; /* relative to FS */
	int32_t displacement;
};

struct instruction {
	uint8_t length;
	uint8_t modrm_offset;
	uint8_t displacement_offset; /* of a displacement of four bytes, or 0 */
	bool rip_relative;
	bool has_long_address; /* its last eight bytes, of which `address` holds half */
	bool padding;
	bool sets_fp_control, calls_system;
	bool sets_stack;   /* it changes an operand that is RSP */
	bool leaves_frame; /* it sets RSP from RBP, and pops that */

	enum flow flow;
	bool indirect;
	int32_t distance; /* from the end of a direct transfer to its destination */

	enum store store;
	enum load load;
	uint8_t width;
	struct address address;
	register_set string_pointers; /* a string instruction uses `width` bytes at each, in place of `address` */
	enum repetition repetition;

	uint8_t copied; /* all that it does is set the register `copy` to this one plus a constant; or NO_REGISTER */
	uint8_t copy;   /* also set if the instruction takes an address relative to RIP */

	register_set reads, changes;
	register_set kills;        /* wholly overwritten, whatever the operands hold */
	register_set hidden_reads; /* those for an address, and those that it reads without naming them */

	struct operation operation;
};

/* Returns false if the bytes do not start with an instruction that Capstone decodes reliably. */
bool instruction_decode(struct instruction *instruction, const uint8_t *bytes, size_t size);

static inline register_set address_registers(const struct address *address)
{
	return SET_OF(address->base) | SET_OF(address->index);
}

static inline bool have_same_registers(const struct address *left, const struct address *right)
{
	return left->base == right->base && left->index == right->index && left->scale == right->scale;
}
