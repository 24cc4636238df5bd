/* Where an instruction takes values from and puts them, in enough detail to follow one through a function.
 *
 * As in instruction.h, doubts are settled on the safe side: `uses` may say too much, `kills` too little, and an
 * operation of no known kind may do anything with what it uses.
 */
#pragma once

#include "rewriter/support.h"
#include "tracking/sites.h"

/* What holds a value: a general register by its number, a vector register, or the memory operand. */
enum holder { FIRST_VECTOR = 16, REGISTER_HOLDERS = 32, MEMORY_OPERAND = REGISTER_HOLDERS, NO_HOLDER };

/* A set of parts of registers. Each has three: of a general register byte 0, byte 1 and the rest, and of a vector
 * register bytes 0 to 3, bytes 4 to 7 and the rest. */
typedef unsigned __int128 part_set;

#define ALL_PARTS (((part_set)1 << 96) - 1)

enum operation_kind {
	OPERATION_UNKNOWN,
	OPERATION_MOVE,     /* target = first */
	OPERATION_ADD,      /* target = first + second */
	OPERATION_SUBTRACT, /* target = first - second */
	OPERATION_FUSE,     /* target = first + or - the product of second and third */
	OPERATION_WIDEN,    /* target = first, from float to double */
	OPERATION_NARROW,
	OPERATION_EXCHANGE_ADD,     /* target += second; second = the old target */
	OPERATION_COMPARE_EXCHANGE, /* target = first, if it equals RAX */
	OPERATION_PUSH,             /* of first */
};

struct operation {
	part_set uses, kills;
	uint8_t kind;
	uint8_t target, first, second, third; /* holders */
	uint8_t size;                         /* the bytes of the sources that it takes whole */
	uint8_t number;                       /* of an addition in vector registers */
	bool is_packed, negates_product;
	bool overwrites_memory; /* all of its operand, without reading it */
	bool has_constant;      /* its last operand is one, or it cancels a register */
	int32_t constant;
};

/* The parts that hold the first `size` bytes of a register. */
static inline part_set parts_of(unsigned holder, unsigned size)
{
	if(holder >= REGISTER_HOLDERS)
		return 0;
	const unsigned unit = holder < FIRST_VECTOR ? 1 : 4;
	const part_set first = (part_set)1 << holder;
	return first | (size > unit ? first << 32 : 0) | (size > 2 * unit ? first << 64 : 0);
}

/* Of the holders in a set of bits. */
static inline part_set parts_of_all(uint32_t holders)
{
	return holders | (part_set)holders << 32 | (part_set)holders << 64;
}

/* Of the general registers in a register_set. */
static inline part_set parts_of_registers(uint32_t registers)
{
	return parts_of_all(registers & UINT16_MAX);
}

/* Of the first `count` vector registers. */
static inline part_set parts_of_vectors(unsigned count)
{
	return parts_of_all(((1U << count) - 1) << FIRST_VECTOR);
}

struct cs_insn;
struct instruction;

/* `instruction` is complete but for this. `numbers` gives each of Capstone's general registers its number. */
struct operation operation_of(const struct cs_insn *decoded, const char *text, const struct instruction *instruction,
                              const uint8_t *numbers);
