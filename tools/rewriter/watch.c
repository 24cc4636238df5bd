#include "rewriter/watch.h"

#include "tracking/model_image.h"

#include <string.h>

enum {
	PUSH = 0x50, /* plus the register */
	PUSH_BYTE = 0x6a,
	TEST = 0x85,
	MOVE_NUMBER = 0xb8, /* plus the register */
};

static_assert(OWNERS_PUBLISHED == 1u << 31, "a detour looks at the sign of an entry");

static register_set needed_by(const struct probe *probes)
{
	register_set needed = 0;
	for(const struct probe *probe = probes; probe; probe = probe->next)
		needed |= address_registers(&probe->address) | (probe->is_counted ? SET_OF(RCX) : 0);
	return needed;
}

static void emit_address_of_position(struct emitter *emitter, unsigned spare, int64_t position)
{
	emit_with_rip(emitter, LOAD_ADDRESS, spare, R_X86_64_PC32, emitter->text, position);
}

static void emit_address_of_unknown_code(struct emitter *emitter, unsigned spare, const struct step *step)
{
	if(step->destination != TO_SYMBOL)
		emit_address_of_position(emitter, spare,
		                         step->destination == TO_PLAIN ? step->target_position : step->position);
	else if(emitter->program->object->symbols.items[step->target_symbol].section == SHN_UNDEF)
		emit_with_rip(emitter, MOVE_FROM_MEMORY, spare, R_X86_64_GOTPCREL, step->target_symbol, 0);
	else
		emit_with_address(emitter, REX, LOAD_ADDRESS, spare,
		                  &(struct address){.base = NO_REGISTER, .index = NO_REGISTER}, NULL);
}

static void emit_long_address(struct emitter *emitter, unsigned spare, const struct step *step)
{
	const unsigned offset = step->size - sizeof(uint64_t);
	const struct relocation *relocation = step_relocation(step, offset);
	EMIT(emitter, REX_WIDE | is_extended(spare), MOVE_NUMBER | (spare & 7));
	if(relocation)
		section_append_reference(emitter->code, relocation->type, relocation->symbol, relocation->addend,
		                         sizeof(uint64_t));
	else
		append_bytes(&emitter->code->bytes, bytes_of(emitter->program, step) + offset, sizeof(uint64_t));
}

static void emit_address(struct emitter *emitter, unsigned spare, const struct probe *probe)
{
	const struct step *step = probe->step;
	const struct instruction *instruction = &step->instruction;
	const struct relocation *relocation = displacement_relocation(step);
	if(probe->access == ACCESS_UNKNOWN)
		emit_address_of_unknown_code(emitter, spare, step);
	else if(instruction->has_long_address)
		emit_long_address(emitter, spare, step);
	else if(!instruction->rip_relative)
		emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, spare, &probe->address, relocation);
	else if(relocation)
		emit_with_rip(emitter, LOAD_ADDRESS, spare, relocation->type, relocation->symbol,
		              (uint64_t)relocation->addend + step->size - instruction->displacement_offset);
	else
		emit_address_of_position(emitter, spare,
		                         (int64_t)step->position + step->size + probe->address.displacement);

	if(probe->address.thread_local) { /* a thread's block starts with its own address */
		EMIT(emitter, PREFIX_FS);
		emit_with_address(emitter, REX_WIDE, ADD_FROM_MEMORY, spare,
		                  &(struct address){.base = NO_REGISTER, .index = NO_REGISTER}, NULL);
	}
}

static void emit_push(struct emitter *emitter, unsigned pushed)
{
	if(is_extended(pushed))
		EMIT(emitter, REX | 1);
	EMIT(emitter, PUSH | (pushed & 7));
}

static void emit_test(struct emitter *emitter, uint8_t rex, unsigned tested)
{
	EMIT(emitter, rex | is_extended(tested) << 2 | is_extended(tested), TEST, modrm(3, tested, tested));
}

static void emit_step_over_red_zone(struct emitter *emitter)
{
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, RSP,
	                  &(struct address){RSP, NO_REGISTER, .displacement = -RED_ZONE_BYTES}, NULL);
}

/* Builds a struct report, up to the return address. */
static void emit_arguments(struct emitter *emitter, unsigned spare, const struct probe *probe)
{
	const uint8_t width = probe->access == ACCESS_UNKNOWN ? 0 : probe->step->instruction.width;
	emit_address(emitter, spare, probe);
	emit_step_over_red_zone(emitter);
	emit_push(emitter, spare);
	if(probe->is_counted) {
		emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, spare,
		                  &(struct address){NO_REGISTER, RCX, .scale = width}, NULL);
		emit_push(emitter, spare);
	} else {
		EMIT(emitter, PUSH_BYTE, width);
	}
	EMIT(emitter, PUSH_BYTE, probe->access);
}

static void emit_report(struct emitter *emitter, unsigned spare, const struct probe *probe)
{
	size_t if_empty = 0;
	if(probe->is_counted) {
		emit_test(emitter, REX_WIDE, RCX);
		if_empty = emit_jump_ahead(emitter, SHORT_BRANCH | IF_EQUAL);
	}
	emit_arguments(emitter, spare, probe);
	emit_transfer(emitter, CALL, probe->access == ACCESS_UNKNOWN ? emitter->report : emitter->report_filtered);
	if(probe->is_counted)
		land_jump(emitter, if_empty);
}

void emit_checks(struct emitter *emitter, const struct probe *probes, register_set live)
{
	const struct loan loan = borrow(emitter, 1, live, needed_by(probes));
	for(const struct probe *probe = probes; probe; probe = probe->next)
		emit_report(emitter, loan.registers[0], probe);
	give_back(emitter, &loan);
}

void emit_range_save(struct emitter *emitter, const struct range *range, register_set live)
{
	const struct loan loan = borrow(emitter, 2, live, registers_of_range(range));
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, loan.registers[0], &range->address, NULL);
	emit_size_of_range(emitter, loan.registers[1], range);
	emit_step_over_red_zone(emitter);
	emit_push(emitter, loan.registers[0]);
	emit_push(emitter, loan.registers[1]);
	EMIT(emitter, PUSH_BYTE, ACCESS_SAVE);
	emit_transfer(emitter, CALL, emitter->report_filtered);
	give_back(emitter, &loan);
}

void emit_unknown_access_with(struct emitter *emitter, unsigned spare, const struct step *step)
{
	emit_report(emitter, spare,
	            &(struct probe){step, ACCESS_UNKNOWN, .address = {.base = NO_REGISTER, .index = NO_REGISTER}});
}

void emit_unknown_access(struct emitter *emitter, const struct step *step)
{
	const struct loan loan = borrow(emitter, 1, step->live, 0);
	emit_unknown_access_with(emitter, loan.registers[0], step);
	give_back(emitter, &loan);
}

static void emit_with_owners(struct emitter *emitter, uint8_t opcode, unsigned spare, size_t field)
{
	emit_with_rip(emitter, opcode, spare, R_X86_64_PC32, emitter->owners, field);
}

/* owners_allow(), up to the question whether the area is published. */
static void emit_guard(struct emitter *emitter, unsigned spare, const struct probe *probe, detour_list *detours)
{
	emit_address(emitter, spare, probe);
	emit_with_owners(emitter, SUBTRACT_FROM, spare, offsetof(struct owners, start));
	emit_shift(emitter, REX_WIDE, SHIFT_RIGHT, spare, CARD_SHIFT);
	emit_with_owners(emitter, COMPARE_WITH, spare, offsetof(struct owners, cards));
	const size_t if_outside = emit_jump_ahead(emitter, SHORT_BRANCH | IF_NOT_BELOW);
	emit_shift(emitter, REX_WIDE, SHIFT_LEFT, spare, __builtin_ctz(sizeof *rewarp_owners.entries));
	emit_with_owners(emitter, ADD_FROM_MEMORY, spare, offsetof(struct owners, entries));
	emit_with_address(emitter, REX, MOVE_FROM_MEMORY, spare, &(struct address){.base = spare, .index = NO_REGISTER},
	                  NULL);
	emit_thread_local(emitter, REX, COMPARE_WITH, spare, emitter->access, offsetof(struct access_watch, tag));
	EMIT(emitter, 0x0f, LONG_BRANCH | IF_UNEQUAL, 0, 0, 0, 0);
	land_jump(emitter, if_outside);
	APPEND(*detours, {probe, spare, emitter->code->bytes.count, emitter->code->bytes.count});
}

void emit_guards(struct emitter *emitter, const struct probe *probes, register_set live, detour_list *detours)
{
	const struct loan loan = borrow(emitter, 1, live, needed_by(probes));
	for(const struct probe *probe = probes; probe; probe = probe->next) {
		if(probe->access == ACCESS_UNKNOWN)
			emit_report(emitter, loan.registers[0], probe);
		else
			emit_guard(emitter, loan.registers[0], probe, detours);
	}
	give_back(emitter, &loan);
}

static void emit_distance_back(struct emitter *emitter, const struct detour *detour)
{
	append_number(&emitter->code->bytes, detour->resumption - (emitter->code->bytes.count + 4), 4);
}

static void emit_return_if_tested(struct emitter *emitter, uint8_t rex, unsigned tested, enum condition condition,
                                  const struct detour *detour)
{
	emit_test(emitter, rex, tested);
	EMIT(emitter, 0x0f, LONG_BRANCH | condition);
	emit_distance_back(emitter, detour);
}

static void emit_rest_of_guard(struct emitter *emitter, const struct detour *detour)
{
	if(detour->probe->access == ACCESS_READ)
		emit_return_if_tested(emitter, REX, detour->spare, IF_NEGATIVE, detour);
	if(detour->probe->is_counted)
		emit_return_if_tested(emitter, REX_WIDE, RCX, IF_EQUAL, detour);
	emit_arguments(emitter, detour->spare, detour->probe);
}

static void emit_empty_save(struct emitter *emitter)
{
	emit_step_over_red_zone(emitter);
	EMIT(emitter, PUSH_BYTE, 0, PUSH_BYTE, 0, PUSH_BYTE, ACCESS_SAVE);
}

/* The thunk seems to be called from where the code resumes, and there the function's unwind data holds. */
static void emit_detour(struct emitter *emitter, const struct detour *detour)
{
	const unsigned spare = detour->spare;
	const uint32_t distance = emitter->code->bytes.count - detour->end_of_branch;
	memcpy(emitter->code->bytes.items + detour->end_of_branch - sizeof distance, &distance, sizeof distance);

	if(detour->probe)
		emit_rest_of_guard(emitter, detour);
	else
		emit_empty_save(emitter);
	EMIT(emitter, REX_WIDE | is_extended(spare) << 2, LOAD_ADDRESS, modrm(0, spare, RBP));
	emit_distance_back(emitter, detour);
	emit_push(emitter, spare);
	emit_transfer(emitter, JUMP, detour->probe ? emitter->report_filtered : emitter->report);
}

void emit_detours(struct emitter *emitter, detour_list *detours)
{
	foreach(detour, *detours)
		emit_detour(emitter, detour);
	detours->count = 0;
}
