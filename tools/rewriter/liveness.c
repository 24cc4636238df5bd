/* Finds the registers and flags whose values may still be read, before each step.
 *
 * The calling convention is trusted only where code leaves the model or goes through a pointer. A compiler that sees
 * both ends of a call keeps values in any register that the callee leaves alone (gcc's -fipa-ra), so direct calls are
 * followed into the callee, and what its callers need is live at its returns.
 */
#include "rewriter/program.h"

enum {
	LIVE_AT_CALL = EVERYTHING & ~(SET_OF(R10) | SET_OF(R11) | SET_OF(FLAGS)),
	/* With RSI and RDI, which functions declared ms_abi must keep. */
	LIVE_AT_RETURN = LIVE_AT_CALL & ~(SET_OF(RCX) | SET_OF(R8) | SET_OF(R9)),
};

enum { FARTHEST_HOIST = 16 };

static bool add(register_set *set, register_set more)
{
	const bool grows = more & ~*set;
	*set |= more;
	return grows;
}

/* Code left in the object, and the compiler's own helpers, may take arguments in any register. */
static bool follows_convention(const struct program *program, uint32_t index)
{
	const struct symbol *symbol = &program->object->symbols.items[index];
	return program->imports[index].known || (symbol->section == SHN_UNDEF && !starts_with(symbol->name, "__"));
}

static register_set live_at_destination(const struct program *program, const struct step *step)
{
	const struct function *family = family_of(step->function);
	if(step->destination == TO_PLAIN ||
	   (step->destination == TO_SYMBOL && !follows_convention(program, step->target_symbol)))
		return EVERYTHING;
	if(step->destination == TO_STEP)
		return step->target->live;
	if(step->destination == TO_POINTER && step->instruction.flow == FLOW_JUMP)
		return family->computes_labels ? EVERYTHING : LIVE_AT_CALL | family->live_at_labels;
	if(step->destination != TO_NOWHERE)
		return LIVE_AT_CALL;
	return step->instruction.flow == FLOW_RETURN ? LIVE_AT_RETURN | family->live_at_return : 0;
}

/* Returns whether anything was learnt. */
static bool update(const struct program *program, struct step *step, register_set live_at_next)
{
	const struct instruction *instruction = &step->instruction;
	register_set after = live_at_destination(program, step);
	bool learnt = false;

	if(instruction->flow == FLOW_CALL && step->destination == TO_STEP)
		learnt |= add(&family_of(step->target->function)->live_at_return, live_at_next);
	else if(instruction->flow != FLOW_CALL && falls_through(step))
		after |= live_at_next;

	learnt |= add(&step->live, instruction->reads | (after & ~instruction->kills) | SET_OF(RSP));
	if(step->is_pointed_to || step->function->fallback)
		learnt |= add(&family_of(step->function)->live_at_labels, step->live);
	return learnt;
}

void program_find_liveness(struct program *program)
{
	for(bool learnt = true; learnt;) {
		learnt = false;
		register_set live_at_next = 0;
		for(size_t i = program->steps.count; i--;) {
			learnt |= update(program, &program->steps.items[i], live_at_next);
			live_at_next = program->steps.items[i].live;
		}
	}
}

/* Saving the flags costs more than borrowing a register. */
static unsigned cost_of_code_before(const struct step *step)
{
	const bool no_spare_register = (step->live | SET_OF(FLAGS)) == EVERYTHING;
	return (step->live & SET_OF(FLAGS) ? 2 : 0) + no_spare_register;
}

struct step *cheapest_place(struct step *step, register_set needed)
{
	struct step *best = step;
	for(struct step *earlier = step; !earlier->is_entry && step - earlier < FARTHEST_HOIST;) {
		earlier--;
		if(earlier->instruction.flow != FLOW_NEXT || earlier->instruction.changes & needed)
			break;
		if(cost_of_code_before(earlier) < cost_of_code_before(best))
			best = earlier;
	}
	return best;
}
