/* The effects of instructions by name, beyond what their operands show.
 *
 * Unless its traits say otherwise, an instruction reads all its operands, may change all its register operands, writes
 * a memory operand that comes first, and leaves the flags or sets only some.
 */
#pragma once

#include "rewriter/instruction.h"

enum trait {
	DEFINES_FIRST = 1 << 0, /* overwrites its first operand without reading it */
	KEEPS_FIRST = 1 << 1,   /* only reads its first operand */
	KEEPS_OTHERS = 1 << 2,  /* only reads its other operands */
	READS_FLAGS = 1 << 3,
	KILLS_FLAGS = 1 << 4,
	SHIFTS = 1 << 5,       /* kills the flags unless the count is zero */
	CANCELS = 1 << 6,      /* gives zero when both operands are one register */
	EXCHANGES = 1 << 7,    /* writes a memory operand in either place */
	INDEXES_BITS = 1 << 8, /* a register operand reaches beyond the memory operand */
	WRITES_AT_RDI = 1 << 9,
	WRITES_UNSIZED = 1 << 10,
	WRITES_ANYWHERE = 1 << 11,
	SETS_FP_CONTROL = 1 << 12, /* the rounding mode, or which exceptions trap */
	CALLS_SYSTEM = 1 << 13,
	READS_UNSIZED = 1 << 14,
	READS_ANYWHERE = 1 << 15,
	NAMES_ADDRESS = 1 << 16, /* and leaves the memory there alone */
	DOES_NOTHING = 1 << 17,
	COPIES = 1 << 18,     /* its second operand to its first */
	ADDS = 1 << 19,       /* or subtracts */
	IS_UNKNOWN = 1 << 20, /* so a memory operand says nothing of where it reads and writes */
	LEAVES_FRAME = 1 << 21,
	/* These correct Capstone's account of a memory operand. */
	USES_TWO_BYTES = 1 << 22,
	USES_A_FLOAT = 1 << 23,
	USES_A_DOUBLE = 1 << 24,
	MISREAD_IN_EVEX = 1 << 25,
};

struct semantics {
	unsigned traits;
	register_set reads, changes; /* besides the operands */
	enum flow flow;
};

/* `name` is Capstone's, in Intel syntax. `vector` says whether there is a vector, mask or x87 operand. */
struct semantics semantics_of(const char *name, bool vector);
