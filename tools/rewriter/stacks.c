#include "rewriter/stacks.h"

#include "rewriter/instrument.h"
#include "rewriter/watch.h"
#include "tracking/model_image.h"

/* By a constant, or to align it. */
static bool only_adjusts(const struct instruction *instruction)
{
	return instruction->copied == RSP ||
	       (instruction->operation.has_constant && !(instruction->kills & SET_OF(RSP)));
}

static bool adds_register(const struct operation *operation)
{
	return (operation->kind == OPERATION_ADD || operation->kind == OPERATION_SUBTRACT) &&
	       operation->second < FIRST_VECTOR;
}

/* Compilers set RSP in other ways only for a frame whose size varies, and such a frame has its pointer. They use a
 * register, or a slot of the frame, which clang reaches through RBX if it has realigned it. */
static bool looks_compiled(const struct instruction *instruction, register_set in_frame)
{
	if(instruction->leaves_frame || instruction->copied == RBP || adds_register(&instruction->operation))
		return true;
	const bool loads_slot = instruction->load && instruction->operation.kind == OPERATION_MOVE &&
	                        instruction->address.base != NO_REGISTER &&
	                        in_frame & SET_OF(instruction->address.base);
	return in_frame & SET_OF(RBP) && (loads_slot || instruction->copied != NO_REGISTER);
}

void find_stack_switches(const struct function *function)
{
	register_set in_frame = 0;
	for(struct step *step = function->steps; step < function->steps_end; step++) {
		const struct instruction *instruction = &step->instruction;
		in_frame |= step->has_frame_pointer ? SET_OF(RBP) : 0;
		in_frame |= instruction->copied == RSP ? SET_OF(instruction->copy) & (SET_OF(RBP) | SET_OF(RBX)) : 0;
		if(instruction->leaves_frame || (instruction->sets_stack && !only_adjusts(instruction))) {
			step->may_switch_stack = looks_compiled(instruction, in_frame);
			step->switches_stack = !step->may_switch_stack;
		}
	}
}

/* Computes what RSP is about to become, give or take a constant. */
static void emit_new_stack(struct emitter *emitter, unsigned spare, const struct instruction *instruction)
{
	const struct operation *operation = &instruction->operation;
	if(instruction->leaves_frame) {
		emit_with_registers(emitter, MOVE_FROM_MEMORY, spare, RBP);
	} else if(instruction->copied != NO_REGISTER) {
		emit_with_registers(emitter, MOVE_FROM_MEMORY, spare, instruction->copied);
	} else if(instruction->load) {
		emit_with_address(emitter, REX_WIDE, MOVE_FROM_MEMORY, spare, &instruction->address, NULL);
	} else {
		emit_with_registers(emitter, MOVE_FROM_MEMORY, spare, RSP);
		emit_with_registers(emitter, operation->kind == OPERATION_ADD ? ADD_FROM_MEMORY : SUBTRACT_FROM, spare,
		                    operation->second);
	}
}

static void emit_with_region(struct emitter *emitter, uint8_t opcode, unsigned spare, size_t field)
{
	emit_with_rip(emitter, opcode, spare, R_X86_64_PC32, emitter->heap_region, field);
}

void emit_test_of_stack(struct emitter *emitter, const struct step *step, bool has_marks, bool is_watched)
{
	const struct instruction *instruction = &step->instruction;
	const struct loan loan = borrow(emitter, 1, step->live, instruction->reads);
	const unsigned spare = loan.registers[0];
	emit_new_stack(emitter, spare, instruction);
	emit_with_region(emitter, SUBTRACT_FROM, spare, REGION_START);
	emit_with_region(emitter, COMPARE_WITH, spare, REGION_SIZE);
	const size_t if_outside = emit_jump_ahead(emitter, SHORT_BRANCH | IF_NOT_BELOW);
	if(has_marks)
		emit_unseen_write(emitter);
	if(is_watched)
		emit_unknown_access_with(emitter, spare, step);
	land_jump(emitter, if_outside);
	give_back(emitter, &loan);
}
