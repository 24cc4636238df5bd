#include "rewriter/needs.h"

#include "rewriter/signatures.h"

#include <string.h>

enum { FARTHEST_LOOK_BACK = 12 };

struct family {
	struct passage at_labels;
	part_set after_return;
};

struct needs {
	const struct program *program;
	struct passage *steps;   /* from each step to its function's return */
	struct passage *outside; /* for each step that leaves for a symbol */
	struct family *families; /* by the index of the head */
	part_set after_unknown_call;
	bool looks_up_names; /* so it may call any function through a pointer */
};

static struct family *family_at(const struct needs *needs, const struct step *step)
{
	return &needs->families[family_of(step->function) - needs->program->functions.items];
}

static struct passage *passage_at(const struct needs *needs, const struct step *step)
{
	return &needs->steps[step - needs->program->steps.items];
}

static struct passage next_passage(const struct needs *needs, const struct step *step)
{
	const bool is_last = step + 1 == needs->program->steps.items + needs->program->steps.count;
	return is_last ? (struct passage){0} : *passage_at(needs, step + 1);
}

/* The last step of the block before `step` that changes a register, or NULL. */
static const struct step *setter_of(const struct step *step, unsigned changed)
{
	for(const struct step *earlier = step; !earlier->is_entry && step - earlier < FARTHEST_LOOK_BACK;)
		if((--earlier)->instruction.changes & SET_OF(changed))
			return earlier;
	return NULL;
}

static struct passage passage_outside(const struct program *program, const struct step *step)
{
	struct signature signature = signature_of(program->imports[step->target_symbol].name);
	signature = program->imports[step->target_symbol].is_effect ? (struct signature){.fails = true} : signature;
	const struct step *count = signature.is_variadic ? setter_of(step, RAX) : NULL;
	const struct operation *operation = count ? &count->instruction.operation : NULL;
	if(operation && operation->has_constant && !operation->uses && operation->kind <= OPERATION_MOVE)
		signature.vectors = operation->constant;
	if(!program->imports[step->target_symbol].name)
		return (struct passage){ALL_PARTS, ALL_PARTS};
	return (struct passage){signature_arguments(signature),
	                        signature.fails ? 0 : parts_of_registers(KEPT_BY_CALLS)};
}

/* No call goes to a base plus an offset, as a jump through a table of distances does. */
static bool may_be_tail_call(const struct step *jump)
{
	const unsigned target = jump->instruction.operation.target;
	const struct step *setter = target < FIRST_VECTOR ? setter_of(jump, target) : NULL;
	const bool is_switch = setter && setter->instruction.operation.kind == OPERATION_ADD &&
	                       setter->instruction.operation.second < FIRST_VECTOR;
	return !jump->has_frame_pointer && !is_switch;
}

static struct passage either(struct passage left, struct passage right)
{
	return (struct passage){left.uses | right.uses, left.passes | right.passes};
}

static struct passage passage_at_destination(const struct needs *needs, const struct step *step)
{
	const struct passage unknown = {signature_arguments(signature_of(NULL)) | parts_of_registers(SET_OF(R10)),
	                                parts_of_registers(KEPT_BY_CALLS)};
	switch(step->destination) {
	case TO_STEP:
		return *passage_at(needs, step->target);
	case TO_SYMBOL:
		return needs->outside[step - needs->program->steps.items];
	case TO_PLAIN:
		return (struct passage){ALL_PARTS, ALL_PARTS};
	case TO_NOWHERE:
		return (struct passage){0, step->instruction.flow == FLOW_RETURN ? ALL_PARTS : 0};
	default:
		if(step->instruction.flow == FLOW_CALL)
			return unknown;
		if(family_of(step->function)->computes_labels)
			return (struct passage){ALL_PARTS, ALL_PARTS};
		return either(family_at(needs, step)->at_labels,
		              may_be_tail_call(step) ? unknown : (struct passage){0});
	}
}

static bool fails(const struct needs *needs, const struct step *call)
{
	return call->destination == TO_SYMBOL && !needs->outside[call - needs->program->steps.items].passes;
}

/* A callee restores the registers that it keeps, and a landing pad may use them. */
struct passage needs_of_call(const struct needs *needs, const struct step *call)
{
	const part_set kept = fails(needs, call) ? 0 : parts_of_registers(KEPT_BY_CALLS);
	return either(passage_at_destination(needs, call),
	              (struct passage){call->function->has_handlers ? kept : 0, kept});
}

/* clang also pushes RAX, to align the stack. */
static bool saves_for_caller(const struct step *step)
{
	const struct operation *operation = &step->instruction.operation;
	if(operation->kind != OPERATION_PUSH || operation->first >= FIRST_VECTOR ||
	   !(SET_OF(operation->first) & (KEPT_BY_CALLS | SET_OF(RAX))))
		return false;
	for(const struct step *earlier = step; earlier > step->function->steps;) {
		const struct instruction *instruction = &(--earlier)->instruction;
		if(earlier[1].is_entry || instruction->flow != FLOW_NEXT ||
		   instruction->changes & SET_OF(operation->first))
			return false;
	}
	return !strstr(step->function->name, ".cold");
}

static struct passage passage_from(const struct needs *needs, const struct step *step)
{
	const struct operation *operation = &step->instruction.operation;
	const struct passage next = falls_through(step) ? next_passage(needs, step) : (struct passage){0};
	struct passage after;
	if(step->instruction.flow == FLOW_CALL) {
		const struct passage call = needs_of_call(needs, step);
		after = (struct passage){call.uses | (call.passes & next.uses), call.passes & next.passes};
	} else {
		after = either(passage_at_destination(needs, step), next);
	}
	return (struct passage){(saves_for_caller(step) ? 0 : operation->uses) | (after.uses & ~operation->kills),
	                        after.passes & ~operation->kills};
}

static bool add(part_set *set, part_set more)
{
	const bool grows = more & ~*set;
	*set |= more;
	return grows;
}

static bool add_passage(struct passage *passage, struct passage more)
{
	const bool grows = add(&passage->uses, more.uses);
	return add(&passage->passes, more.passes) || grows;
}

static void find_passages(struct needs *needs)
{
	for(bool learnt = true; learnt;) {
		learnt = false;
		for(size_t i = needs->program->steps.count; i--;) {
			const struct step *step = &needs->program->steps.items[i];
			learnt |= add_passage(&needs->steps[i], passage_from(needs, step));
			if(step->is_pointed_to)
				learnt |= add_passage(&family_at(needs, step)->at_labels, needs->steps[i]);
		}
	}
}

static part_set needed(const struct needs *needs, const struct step *step, struct passage passage)
{
	return passage.uses | (passage.passes & family_at(needs, step)->after_return);
}

part_set needs_before(const struct needs *needs, const struct step *step)
{
	return needed(needs, step, *passage_at(needs, step));
}

/* Returns whether anything was learnt. */
static bool follow_return(struct needs *needs, const struct step *step)
{
	const part_set results = parts_of_registers(SET_OF(RAX) | SET_OF(RDX)) | parts_of_vectors(2);
	const enum flow flow = step->instruction.flow;
	const part_set after =
	    flow == FLOW_CALL ? needed(needs, step, next_passage(needs, step)) : family_at(needs, step)->after_return;
	bool learnt = (step->is_pointed_to || needs->looks_up_names) && step == step->function->steps &&
	              add(&family_at(needs, step)->after_return, needs->after_unknown_call);
	if(step->destination == TO_POINTER && (flow == FLOW_CALL || may_be_tail_call(step)))
		learnt |= add(&needs->after_unknown_call, after & results);
	if(step->destination == TO_STEP && flow == FLOW_CALL)
		learnt |= add(&family_at(needs, step->target)->after_return, after);
	return learnt;
}

static bool looks_up_names(const struct program *program)
{
	for(size_t i = 0; i < program->import_count; i++)
		if(program->imports[i].name && is_among(program->imports[i].name, "dlsym dlvsym"))
			return true;
	return false;
}

struct needs *needs_find(const struct program *program)
{
	struct needs *needs = allocate(1, sizeof *needs);
	*needs = (struct needs){program, allocate(program->steps.count, sizeof *needs->steps),
	                        allocate(program->steps.count, sizeof *needs->outside),
	                        allocate(program->functions.count, sizeof *needs->families),
	                        .looks_up_names = looks_up_names(program)};
	foreach(step, program->steps)
		if(step->destination == TO_SYMBOL)
			needs->outside[step - program->steps.items] = passage_outside(program, step);
	find_passages(needs);
	for(bool learnt = true; learnt;) {
		learnt = false;
		foreach(step, program->steps)
			learnt |= follow_return(needs, step);
	}
	return needs;
}
