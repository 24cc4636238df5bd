/* Writes x86-64 instructions, and lends registers to the sequences that the clones add.
 *
 * A live register or flag that a sequence needs is kept in thread-local storage meanwhile, so the red zone and the
 * unwind data stay valid.
 */
#pragma once

#include "rewriter/program.h"
#include "tracking/operands.h"

enum {
	PREFIX_FS = 0x64,
	PREFIX_GS = 0x65,
	PREFIX_OPERAND_16 = 0x66,
	PREFIX_ADDRESS_32 = 0x67,
	REX = 0x40,
	REX_WIDE = 0x48,
	MOVE_TO_MEMORY = 0x89,
	MOVE_FROM_MEMORY = 0x8b,
	LOAD_ADDRESS = 0x8d,
	MOVE_BYTE = 0xc6,
	ADD_FROM_MEMORY = 0x03,
	SUBTRACT_FROM = 0x2b,
	COMPARE_WITH = 0x3b,
	CALL = 0xe8,
	JUMP = 0xe9,
	SHORT_JUMP = 0xeb,
	SHORT_BRANCH = 0x70, /* plus the condition */
	LONG_BRANCH = 0x80,  /* the same, after 0x0f */
};

enum condition { IF_NOT_BELOW = 3, IF_EQUAL = 4, IF_UNEQUAL = 5, IF_NEGATIVE = 8, IF_LESS = 12 };
enum shift { SHIFT_LEFT = 4, SHIFT_RIGHT = 5 };

struct planned_site {
	struct site site;
	uint32_t offset;          /* in the emitter's section */
	const struct step *step;  /* if it is that step's access, or one of its no-operations */
	const struct step *store; /* of the sum that it is part of */
	uint32_t wrapper;         /* the symbol, for a call */
};

typedef LIST(struct planned_site) site_list;

struct emitter {
	const struct program *program;
	struct section *code;
	site_list *sites;
	uint32_t text; /* the symbol at position 0 */
	/* Symbols of the runtime (tracking/model_image.h). */
	uint32_t unseen_write, spill, traversal, undo, access, owners, heap_region, report, report_filtered;
	uint32_t dispatch[CODE_VERSIONS], dispatch_preserving[CODE_VERSIONS];
};

/* Registers for an added sequence, and what must be put back after it. */
struct loan {
	uint8_t registers[2];
	unsigned count;
	register_set saved;
};

#define EMIT(emitter, ...)                                                                                             \
	append_bytes(&(emitter)->code->bytes, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

/* Adds the symbols to the program's object. The caller supplies the section. */
struct emitter emitter_for(const struct program *program);

/* Instructions with a memory operand. `field` is the register operand, or 0 where the opcode needs that. */
void emit_with_address(struct emitter *emitter, uint8_t rex, uint16_t opcode, unsigned field,
                       const struct address *address, const struct relocation *relocation);
void emit_thread_local(struct emitter *emitter, uint8_t rex, uint8_t opcode, unsigned field, uint32_t symbol,
                       int32_t offset);
void emit_with_rip(struct emitter *emitter, uint8_t opcode, unsigned field, uint32_t type, uint32_t symbol,
                   int64_t offset);

void emit_with_registers(struct emitter *emitter, uint8_t opcode, unsigned field, unsigned operand);
void emit_shift(struct emitter *emitter, uint8_t rex, enum shift direction, unsigned shifted, uint8_t count);
/* Computes the size of a range. It changes the flags. */
void emit_size_of_range(struct emitter *emitter, unsigned spare, const struct range *range);

void emit_transfer(struct emitter *emitter, uint8_t opcode, uint32_t symbol);
void emit_save(struct emitter *emitter, unsigned machine_register, int slot);
void emit_restore(struct emitter *emitter, unsigned machine_register, int slot);
void emit_padding(struct emitter *emitter, size_t size);

/* Frees the flags and `count` registers, other than those `needed`, which the sequence reads. */
struct loan borrow(struct emitter *emitter, unsigned count, register_set live, register_set needed);
void give_back(struct emitter *emitter, const struct loan *loan);

/* Emits a short jump with this opcode, and returns what land_jump() needs to aim it at the code that comes next. */
size_t emit_jump_ahead(struct emitter *emitter, uint8_t opcode);
void land_jump(struct emitter *emitter, size_t jump);

static inline bool is_extended(unsigned machine_register)
{
	return machine_register >= R8 && machine_register <= R15;
}
