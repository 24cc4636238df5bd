#include "rewriter/stacks.h"

#include "alloc/region.h"
#include "rewriter/instrument.h"
#include "rewriter/watch.h"

/* Compilers set RSP from elsewhere only to leave a frame whose size varies, and such a frame has its pointer. They use
 * a register, or a slot of the frame, which clang reaches through RBX if it has realigned it. */
static bool looks_compiled(const struct instruction *instruction, register_set in_frame)
{
	if(!(in_frame & SET_OF(RBP)))
		return false;
	if(!instruction->load)
		return instruction->copied != NO_REGISTER;
	return instruction->address.base != NO_REGISTER && in_frame & SET_OF(instruction->address.base);
}

void find_stack_switches(const struct function *function)
{
	register_set in_frame = 0;
	for(struct step *step = function->steps; step < function->steps_end; step++) {
		const struct instruction *instruction = &step->instruction;
		in_frame |= step->has_frame_pointer ? SET_OF(RBP) : 0;
		in_frame |= instruction->copied == RSP ? SET_OF(instruction->copy) & (SET_OF(RBP) | SET_OF(RBX)) : 0;
		if(!instruction->sets_stack || (instruction->copied == RBP && step->has_frame_pointer))
			continue;
		step->may_switch_stack = instruction->copied == RBP || looks_compiled(instruction, in_frame);
		step->switches_stack = !step->may_switch_stack;
	}
}

static void emit_with_region(struct emitter *emitter, uint8_t opcode, unsigned spare, size_t field)
{
	emit_with_rip(emitter, opcode, spare, R_X86_64_PC32, emitter->heap_region, field);
}

void emit_test_of_stack(struct emitter *emitter, const struct step *step, bool has_marks, bool is_watched)
{
	const struct instruction *instruction = &step->instruction;
	const struct address source =
	    instruction->load ? instruction->address : (struct address){instruction->copied, .index = NO_REGISTER};
	const struct loan loan = borrow(emitter, 1, step->live, address_registers(&source));
	const unsigned spare = loan.registers[0];
	emit_with_address(emitter, REX_WIDE, instruction->load ? MOVE_FROM_MEMORY : LOAD_ADDRESS, spare, &source, NULL);
	emit_with_region(emitter, SUBTRACT_FROM, spare, offsetof(struct region, start));
	emit_with_region(emitter, COMPARE_WITH, spare, offsetof(struct region, size));
	const size_t if_outside = emit_jump_ahead(emitter, SHORT_BRANCH | IF_NOT_BELOW);
	if(has_marks)
		emit_unseen_write(emitter);
	if(is_watched)
		emit_unknown_access_with(emitter, spare, step);
	land_jump(emitter, if_outside);
	give_back(emitter, &loan);
}
