#include "rewriter/counting.h"

#include <string.h>

enum { LONGEST_LOOP = 256 /* steps */, LARGEST_NUMBER = 1 << 20 };

enum {
	WIDE_MASK = 0xf8, /* of a REX prefix */
	WIDE = 0x48,
	WITH_NUMBER = 0x81,
	WITH_SHORT_NUMBER = 0x83,
	REGISTER_FORM = 3,
	SHORT_UNEQUAL = 0x75,
	LONG_UNEQUAL = 0x85,
};

/* As the opcodes of their group number them. */
enum opcode_field { ADD = 0, SUBTRACT = 5, COMPARE = 7, OTHER };

/* An operation on a whole register, with a number or a second register. */
struct arithmetic {
	enum opcode_field operation;
	uint8_t first, second;
	int32_t number;
};

static struct arithmetic read_arithmetic(const struct program *program, const struct step *step)
{
	const uint8_t *bytes = bytes_of(program, step);
	struct arithmetic read = {OTHER, NO_REGISTER, NO_REGISTER, 0};
	if(step->size < 3 || (bytes[0] & WIDE_MASK) != WIDE)
		return read;
	const uint8_t opcode = bytes[1], field = bytes[2] >> 3 & 7, operand = (bytes[2] & 7) | (bytes[0] & 1) << 3;
	if(step->size == 6 && (opcode & 0xc7) == 5) { /* RAX has short forms */
		read = (struct arithmetic){opcode >> 3, RAX, NO_REGISTER, 0};
		memcpy(&read.number, bytes + 2, sizeof read.number);
	} else if(bytes[2] >> 6 != REGISTER_FORM) {
		return read;
	} else if(opcode == WITH_SHORT_NUMBER) {
		read = (struct arithmetic){field, operand, NO_REGISTER, (int8_t)bytes[3]};
	} else if(opcode == WITH_NUMBER) {
		read = (struct arithmetic){field, operand, NO_REGISTER, 0};
		memcpy(&read.number, bytes + 3, sizeof read.number);
	} else if(opcode == 0xff && field == 0) { /* inc */
		read = (struct arithmetic){ADD, operand, NO_REGISTER, 1};
	} else if((opcode & ~2) == 0x39) { /* cmp */
		read = (struct arithmetic){COMPARE, operand, field | (bytes[0] & 4) << 1, 0};
	}
	return read;
}

static bool goes_on_while_unequal(const struct program *program, const struct step *step)
{
	const uint8_t *bytes = bytes_of(program, step);
	return step->size == 2 ? bytes[0] == SHORT_UNEQUAL : step->size == 6 && bytes[1] == LONG_UNEQUAL;
}

static bool is_direct_call(const struct step *step)
{
	return step->instruction.flow == FLOW_CALL && (step->destination == TO_STEP || step->destination == TO_SYMBOL);
}

static bool is_one_block(const struct step *first, const struct step *branch)
{
	if(first >= branch || branch - first > LONGEST_LOOP || first->function != branch->function)
		return false;
	for(const struct step *step = first; step < branch; step++) {
		const bool goes_on = step->instruction.flow == FLOW_NEXT && step->destination == TO_NOWHERE;
		if(!(goes_on || is_direct_call(step)) || step[1].is_entry)
			return false;
	}
	return true;
}

static int64_t advance_of(struct arithmetic read)
{
	return read.operation == ADD ? read.number : read.operation == SUBTRACT ? -(int64_t)read.number : 0;
}

/* gcc keeps a value across a call in any register that the function leaves alone. */
static register_set changed_by_call(const struct step *call)
{
	const register_set at_most = EVERYTHING & ~(KEPT_BY_CALLS | SET_OF(RSP));
	const struct function *callee = call->destination == TO_STEP ? call->target->function : NULL;
	if(!callee || callee->steps_end - callee->steps > LONGEST_LOOP)
		return at_most;
	register_set changed = 0;
	bool runs_on = false;
	for(const struct step *step = callee->steps; step < callee->steps_end; step++) {
		if(step->destination != TO_NOWHERE &&
		   (step->destination != TO_STEP || step->target->function != callee))
			return at_most;
		changed |= step->instruction.changes;
		runs_on = step->instruction.padding && !step->is_entry ? runs_on : falls_through(step);
	}
	return runs_on ? at_most : changed & at_most;
}

static void find_advances(const struct program *program, struct counted_loop *loop)
{
	for(const struct step *step = loop->first; step < loop->branch; step++) {
		const struct arithmetic read = read_arithmetic(program, step);
		const int64_t advance = step->relocations ? 0 : advance_of(read);
		const register_set changes = is_direct_call(step) ? changed_by_call(step) : step->instruction.changes;
		for(unsigned i = 0; i < FLAGS; i++) {
			if(!(changes & SET_OF(i)))
				continue;
			const bool advances =
			    i == read.first && !(loop->changed & SET_OF(i)) && advance > 0 && advance < LARGEST_NUMBER;
			loop->advances[i] = advances ? (int32_t)advance : 0;
			loop->changed_at[i] = step;
		}
		loop->changed |= changes;
		loop->has_calls |= is_direct_call(step);
	}
}

static bool is_steady(const struct counted_loop *loop, unsigned machine_register)
{
	return !(loop->changed & SET_OF(machine_register));
}

/* A compiler that is short of registers takes the address of an array's end anew in each turn. */
static bool find_source_of_bound(struct counted_loop *loop)
{
	const struct step *source = loop->changed_at[loop->bound];
	const bool takes_address = source->instruction.rip_relative && source->instruction.copy == loop->bound;
	loop->bound_source = source;
	return takes_address && !(loop->first->live & SET_OF(loop->bound));
}

/* The comparison comes last, so it sees the counter after its advance. An addition compares it with zero. */
static bool find_count(const struct program *program, struct counted_loop *loop)
{
	const struct step *last = loop->branch - 1;
	const struct arithmetic read = read_arithmetic(program, last);
	const bool first_counts = loop->advances[read.first];
	loop->counter = first_counts ? read.first : read.second;
	loop->bound = first_counts ? read.second : read.first;
	loop->bound_number = read.operation == COMPARE ? read.number : 0;
	loop->bound_relocation = last->relocations;
	return (read.operation == COMPARE || advance_of(read)) && loop->advances[loop->counter] &&
	       (!last->relocations || last->relocations->type == R_X86_64_32S) &&
	       (is_steady(loop, loop->bound) || find_source_of_bound(loop));
}

bool closes_counted_loop(const struct program *program, struct step *branch, struct counted_loop *loop)
{
	if(branch->instruction.flow != FLOW_BRANCH || branch->destination != TO_STEP ||
	   !goes_on_while_unequal(program, branch) || !is_one_block(branch->target, branch))
		return false;
	*loop = (struct counted_loop){.first = branch->target, .branch = branch};
	find_advances(program, loop);
	return find_count(program, loop);
}

static bool follow_register(const struct counted_loop *loop, const struct step *step, unsigned machine_register,
                            unsigned scale, struct course *course)
{
	const int64_t stride = (int64_t)loop->advances[machine_register] * scale;
	course->stride += stride;
	if(stride && loop->changed_at[machine_register] < step)
		course->displacement += stride;
	return stride || is_steady(loop, machine_register);
}

bool find_course(const struct counted_loop *loop, const struct step *step, struct course *course)
{
	const struct address *address = &step->instruction.address;
	*course = (struct course){address->displacement, 0};
	return address->displacement >= -LARGEST_NUMBER && address->displacement <= LARGEST_NUMBER &&
	       follow_register(loop, step, address->base, 1, course) &&
	       follow_register(loop, step, address->index, address->scale, course);
}
