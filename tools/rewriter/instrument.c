#include "rewriter/instrument.h"

#include "alloc/cards.h"
#include "tracking/model_image.h"

enum {
	PREFIX_FS = 0x64,
	PREFIX_GS = 0x65,
	PREFIX_ADDRESS_32 = 0x67,
	REX = 0x40,
	REX_WIDE = 0x48,
	MOVE_TO_MEMORY = 0x89,
	MOVE_FROM_MEMORY = 0x8b,
	LOAD_ADDRESS = 0x8d,
	MOVE_BYTE = 0xc6,
	/* A count beyond this is more likely garbage than a store worth marking card by card. */
	LONGEST_STRING = 1 << 24,
};

/* Registers for an inserted sequence, and what must be put back after it. */
struct loan {
	uint8_t registers[2];
	unsigned count;
	register_set saved;
};

struct emitter emitter_for(struct object *model, struct section *code)
{
	struct emitter emitter = {.code = code};
	emitter.unseen_write = object_import(model, "rewarp_unseen_write", STT_TLS);
	emitter.spill = object_import(model, "rewarp_spill", STT_TLS);
	emitter.dispatch = object_import(model, "rewarp_dispatch", STT_NOTYPE);
	emitter.dispatch_preserving = object_import(model, "rewarp_dispatch_preserving", STT_NOTYPE);
	return emitter;
}

static uint8_t modrm(unsigned mode, unsigned field, unsigned operand)
{
	return mode << 6 | (field & 7) << 3 | (operand & 7);
}

static bool is_extended(unsigned machine_register)
{
	return machine_register >= R8 && machine_register <= R15;
}

/* An instruction with a memory operand. `field` is its register operand, or 0 where the opcode needs that. */
static void emit_with_address(struct emitter *emitter, uint8_t rex, uint8_t opcode, unsigned field,
                              const struct address *address, const struct relocation *relocation)
{
	const bool has_base = address->base != NO_REGISTER, has_index = address->index != NO_REGISTER;
	const unsigned base = has_base ? address->base : RBP;
	const int32_t displacement = address->displacement;
	const bool is_long = !has_base || relocation || displacement != (int8_t)displacement;
	const bool is_short = !is_long && (displacement || (base & 7) == RBP);
	const unsigned mode = !has_base ? 0 : is_long ? 2 : is_short;

	rex |= is_extended(field) << 2 | is_extended(address->index) << 1 | is_extended(base);
	if(rex != REX)
		EMIT(emitter, rex);
	if(has_index || !has_base || (base & 7) == RSP)
		EMIT(emitter, opcode, modrm(mode, field, RSP),
		     modrm(has_index ? __builtin_ctz(address->scale) : 0, has_index ? address->index : RSP, base));
	else
		EMIT(emitter, opcode, modrm(mode, field, base));

	if(relocation)
		section_append_reference(emitter->code, relocation->type, relocation->symbol,
		                         (uint64_t)relocation->addend + displacement, 4);
	else
		append_number(&emitter->code->bytes, displacement, is_long ? 4 : is_short);
}

static void emit_thread_local(struct emitter *emitter, uint8_t rex, uint8_t opcode, unsigned field, uint32_t symbol,
                              int32_t offset)
{
	const struct address address = {NO_REGISTER, NO_REGISTER, .displacement = offset};
	EMIT(emitter, PREFIX_FS);
	emit_with_address(emitter, rex, opcode, field, &address,
	                  &(struct relocation){.type = R_X86_64_TPOFF32, .symbol = symbol});
}

static void emit_save(struct emitter *emitter, unsigned machine_register, int slot)
{
	emit_thread_local(emitter, REX_WIDE, MOVE_TO_MEMORY, machine_register, emitter->spill, slot);
}

static void emit_restore(struct emitter *emitter, unsigned machine_register, int slot)
{
	emit_thread_local(emitter, REX_WIDE, MOVE_FROM_MEMORY, machine_register, emitter->spill, slot);
}

void emit_unseen_write(struct emitter *emitter)
{
	emit_thread_local(emitter, REX, MOVE_BYTE, 0, emitter->unseen_write, 0);
	EMIT(emitter, 1);
}

void emit_spill_for_dispatch(struct emitter *emitter)
{
	emit_save(emitter, R11, SPILL_FIRST);
}

/* pushf and popf would be ten times slower. */
static void emit_save_flags(struct emitter *emitter)
{
	emit_save(emitter, RAX, SPILL_RAX);
	EMIT(emitter, 0x9f, 0x0f, 0x90, 0xc0); /* lahf; seto %al */
	emit_save(emitter, RAX, SPILL_FLAGS);
	emit_restore(emitter, RAX, SPILL_RAX);
}

static void emit_restore_flags(struct emitter *emitter)
{
	emit_restore(emitter, RAX, SPILL_FLAGS);
	EMIT(emitter, 0x04, 0x7f, 0x9e); /* add $127, %al, which overflows if seto gave 1; sahf */
	emit_restore(emitter, RAX, SPILL_RAX);
}

/* Registers with short encodings come first, and those that an unwinder restores last. */
static unsigned pick_register(register_set excluded)
{
	static const uint8_t order[] = {RAX, RCX, RDX, RSI, RDI, R11, R10, R9, R8, RBX, R12, R13, R14, R15};
	for(size_t i = 0; i < COUNT_OF(order); i++)
		if(!(excluded & SET_OF(order[i])))
			return order[i];
	return NO_REGISTER;
}

/* `needed` are the registers that the sequence reads. */
static struct loan borrow(struct emitter *emitter, unsigned count, register_set live, register_set needed)
{
	struct loan loan = {.count = count, .saved = live & SET_OF(FLAGS)};
	if(loan.saved)
		emit_save_flags(emitter);
	for(unsigned i = 0; i < count; i++) {
		unsigned chosen = pick_register(live | needed);
		if(chosen == NO_REGISTER) {
			chosen = pick_register(needed);
			loan.saved |= SET_OF(chosen);
			emit_save(emitter, chosen, i ? SPILL_SECOND : SPILL_FIRST);
		}
		loan.registers[i] = chosen;
		needed |= SET_OF(chosen);
	}
	return loan;
}

static void give_back(struct emitter *emitter, const struct loan *loan)
{
	for(unsigned i = 0; i < loan->count; i++)
		if(loan->saved & SET_OF(loan->registers[i]))
			emit_restore(emitter, loan->registers[i], i ? SPILL_SECOND : SPILL_FIRST);
	if(loan->saved & SET_OF(FLAGS))
		emit_restore_flags(emitter);
}

static void emit_shift(struct emitter *emitter, uint8_t rex, unsigned spare)
{
	rex |= is_extended(spare);
	if(rex != REX)
		EMIT(emitter, rex);
	EMIT(emitter, 0xc1, modrm(3, 5, spare), CARD_SHIFT);
}

static void emit_set_byte(struct emitter *emitter, unsigned spare, int32_t displacement)
{
	emit_with_address(emitter, REX, MOVE_BYTE, 0,
	                  &(struct address){spare, NO_REGISTER, .displacement = displacement}, NULL);
	EMIT(emitter, 1);
}

static void emit_card(struct emitter *emitter, unsigned spare, const struct address *address,
                      const struct relocation *relocation)
{
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, spare, address, relocation);
	emit_shift(emitter, REX_WIDE, spare);
	EMIT(emitter, PREFIX_GS, PREFIX_ADDRESS_32);
	emit_set_byte(emitter, spare, 0);
}

/* The sequence that alloc/cards.h describes. */
static void emit_mark(struct emitter *emitter, unsigned spare, const struct mark *mark)
{
	emit_card(emitter, spare, &mark->address, mark->relocation);
	emit_shift(emitter, REX, spare);
	EMIT(emitter, PREFIX_GS);
	emit_set_byte(emitter, spare, -SUMMARY_BYTES);
	if(mark->size > 1) {
		struct address last_byte = mark->address;
		last_byte.displacement += mark->size - 1;
		emit_card(emitter, spare, &last_byte, mark->relocation);
	}
}

void emit_marks(struct emitter *emitter, const struct mark *marks, register_set live)
{
	register_set needed = 0;
	for(const struct mark *mark = marks; mark; mark = mark->next)
		needed |= address_registers(&mark->address);
	const struct loan loan = borrow(emitter, 1, live, needed);
	for(const struct mark *mark = marks; mark; mark = mark->next)
		emit_mark(emitter, loan.registers[0], mark);
	give_back(emitter, &loan);
}

size_t emit_jump_ahead(struct emitter *emitter, uint8_t opcode)
{
	EMIT(emitter, opcode, 0);
	return emitter->code->bytes.count;
}

void land_jump(struct emitter *emitter, size_t jump)
{
	emitter->code->bytes.items[jump - 1] = emitter->code->bytes.count - jump;
}

/* Walks down from the last byte a card at a time, then marks the first. */
static void emit_string_loop(struct emitter *emitter, unsigned width, unsigned spare, unsigned left)
{
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, left, &(struct address){NO_REGISTER, RCX, .scale = width},
	                  NULL);
	const size_t loop = emitter->code->bytes.count;
	emit_mark(emitter, spare, &(struct mark){.address = {RDI, left, 1, .displacement = -1}, .size = 1});
	EMIT(emitter, REX_WIDE | is_extended(left), 0x83, modrm(3, 5, left), CARD_SIZE); /* sub */
	EMIT(emitter, 0x7f, loop - (emitter->code->bytes.count + 2));                    /* jg */
	emit_mark(emitter, spare, &(struct mark){.address = {.base = RDI, .index = NO_REGISTER}, .size = 1});
}

void emit_string_marks(struct emitter *emitter, unsigned width, register_set live)
{
	const struct loan loan = borrow(emitter, 2, live, SET_OF(RDI) | SET_OF(RCX));
	EMIT(emitter, REX_WIDE, 0x81, modrm(3, 7, RCX)); /* cmp */
	append_number(&emitter->code->bytes, LONGEST_STRING, 4);
	const size_t if_short = emit_jump_ahead(emitter, 0x76);
	emit_unseen_write(emitter);
	const size_t to_end = emit_jump_ahead(emitter, 0xeb);
	land_jump(emitter, if_short);
	emit_string_loop(emitter, width, loan.registers[0], loan.registers[1]);
	land_jump(emitter, to_end);
	give_back(emitter, &loan);
}

void emit_padding(struct emitter *emitter, size_t size)
{
	static const char *const no_operations[] = {"",
	                                            "\x90",
	                                            "\x66\x90",
	                                            "\x0f\x1f\x00",
	                                            "\x0f\x1f\x40\x00",
	                                            "\x0f\x1f\x44\x00\x00",
	                                            "\x66\x0f\x1f\x44\x00\x00",
	                                            "\x0f\x1f\x80\x00\x00\x00\x00",
	                                            "\x0f\x1f\x84\x00\x00\x00\x00\x00"};
	while(size) {
		const size_t length = size < COUNT_OF(no_operations) ? size : COUNT_OF(no_operations) - 1;
		append_bytes(&emitter->code->bytes, no_operations[length], length);
		size -= length;
	}
}
