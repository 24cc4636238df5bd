#include "rewriter/emitter.h"

#include "tracking/model_image.h"

struct emitter emitter_for(const struct program *program)
{
	static const char *const dispatchers[CODE_VERSIONS] = {
	    [CODE_TRACKED] = "rewarp_dispatch",           [CODE_UNDOABLE] = "rewarp_dispatch_undoable",
	    [CODE_GUARDED] = "rewarp_dispatch_guarded",   [CODE_CHECKED] = "rewarp_dispatch_checked",
	    [CODE_UNMARKED] = "rewarp_dispatch_unmarked", [CODE_BARE] = "rewarp_dispatch_bare",
	};
	struct object *model = program->object;
	struct emitter emitter = {.program = program};
	emitter.text =
	    object_add_symbol(model, (struct symbol){"", .section = program->text_index, .type = STT_SECTION});
	emitter.unseen_write = object_import(model, "rewarp_unseen_write", STT_TLS);
	emitter.spill = object_import(model, "rewarp_spill", STT_TLS);
	emitter.traversal = object_import(model, "rewarp_traversal", STT_TLS);
	emitter.undo = object_import(model, "rewarp_undo", STT_TLS);
	emitter.access = object_import(model, "rewarp_access", STT_TLS);
	emitter.owners = object_import(model, "rewarp_owners", STT_NOTYPE);
	emitter.heap_region = object_import(model, "rewarp_heap_region", STT_NOTYPE);
	emitter.report = object_import(model, "rewarp_report", STT_NOTYPE);
	emitter.report_filtered = object_import(model, "rewarp_report_filtered", STT_NOTYPE);
	for(int version = CODE_TRACKED; version < CODE_VERSIONS; version++) {
		emitter.dispatch[version] = object_import(model, dispatchers[version], STT_NOTYPE);
		emitter.dispatch_preserving[version] =
		    object_import(model, text_of("%s_preserving", dispatchers[version]), STT_NOTYPE);
	}
	return emitter;
}

void emit_with_address(struct emitter *emitter, uint8_t rex, uint16_t opcode, unsigned field,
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
	if(opcode > UINT8_MAX)
		EMIT(emitter, opcode >> 8);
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

void emit_thread_local(struct emitter *emitter, uint8_t rex, uint8_t opcode, unsigned field, uint32_t symbol,
                       int32_t offset)
{
	const struct address address = {NO_REGISTER, NO_REGISTER, .displacement = offset};
	EMIT(emitter, PREFIX_FS);
	emit_with_address(emitter, rex, opcode, field, &address,
	                  &(struct relocation){.type = R_X86_64_TPOFF32, .symbol = symbol});
}

void emit_save(struct emitter *emitter, unsigned machine_register, int slot)
{
	emit_thread_local(emitter, REX_WIDE, MOVE_TO_MEMORY, machine_register, emitter->spill, slot);
}

void emit_restore(struct emitter *emitter, unsigned machine_register, int slot)
{
	emit_thread_local(emitter, REX_WIDE, MOVE_FROM_MEMORY, machine_register, emitter->spill, slot);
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

struct loan borrow(struct emitter *emitter, unsigned count, register_set live, register_set needed)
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

void give_back(struct emitter *emitter, const struct loan *loan)
{
	for(unsigned i = 0; i < loan->count; i++)
		if(loan->saved & SET_OF(loan->registers[i]))
			emit_restore(emitter, loan->registers[i], i ? SPILL_SECOND : SPILL_FIRST);
	if(loan->saved & SET_OF(FLAGS))
		emit_restore_flags(emitter);
}

void emit_with_rip(struct emitter *emitter, uint8_t opcode, unsigned field, uint32_t type, uint32_t symbol,
                   int64_t offset)
{
	EMIT(emitter, REX_WIDE | is_extended(field) << 2, opcode, modrm(0, field, RBP));
	section_append_reference(emitter->code, type, symbol, (uint64_t)offset - 4, 4);
}

void emit_shift(struct emitter *emitter, uint8_t rex, enum shift direction, unsigned shifted, uint8_t count)
{
	rex |= is_extended(shifted);
	if(rex != REX)
		EMIT(emitter, rex);
	EMIT(emitter, 0xc1, modrm(3, direction, shifted), count);
}

void emit_with_registers(struct emitter *emitter, uint8_t opcode, unsigned field, unsigned operand)
{
	EMIT(emitter, REX_WIDE | is_extended(field) << 2 | is_extended(operand), opcode, modrm(3, field, operand));
}

void emit_size_of_range(struct emitter *emitter, unsigned spare, const struct range *range)
{
	enum { MULTIPLY_BY_NUMBER = 0x69 };
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, spare,
	                  &(struct address){range->bound, NO_REGISTER, .displacement = range->bound_number}, NULL);
	if(range->counter != NO_REGISTER)
		emit_with_registers(emitter, SUBTRACT_FROM, spare, range->counter);
	if(range->factor != 1) {
		emit_with_registers(emitter, MULTIPLY_BY_NUMBER, spare, spare);
		append_number(&emitter->code->bytes, range->factor, 4);
	}
	if(range->extra)
		emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, spare,
		                  &(struct address){spare, NO_REGISTER, .displacement = range->extra}, NULL);
}

void emit_transfer(struct emitter *emitter, uint8_t opcode, uint32_t symbol)
{
	EMIT(emitter, opcode);
	section_append_reference(emitter->code, R_X86_64_PLT32, symbol, -4, 4);
}

size_t emit_jump_ahead(struct emitter *emitter, uint8_t opcode)
{
	EMIT(emitter, opcode, 0);
	return emitter->code->bytes.count;
}

void land_jump(struct emitter *emitter, size_t jump)
{
	const size_t distance = emitter->code->bytes.count - jump;
	if(distance > INT8_MAX)
		fail("a sequence of the rewriter is too long for its jump, which is a bug in Rewarp");
	emitter->code->bytes.items[jump - 1] = distance;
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
