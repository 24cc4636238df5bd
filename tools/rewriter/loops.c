/* Takes marks and saves out of the loops whose writes are known when they start.
 *
 * Such a loop is one block that ends by comparing a counter with a bound, and goes on while they differ. That is the
 * form that compilers give a counted loop. A register is steady in it if nothing changes it, and advances if one
 * instruction adds a positive constant to it. A store through steady registers writes the same bytes in each turn, and
 * one through an advancing register sweeps a range.
 */
#include "rewriter/program.h"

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

struct survey {
	struct step *first, *branch;
	register_set changed;
	int32_t advances[NO_REGISTER + 1]; /* in each turn, or 0 */
	const struct step *advanced_at[NO_REGISTER + 1];
	struct range count; /* the bound and the counter */
};

static const uint8_t *bytes_of(const struct program *program, const struct step *step)
{
	return program->text->bytes.items + step->position;
}

static struct arithmetic read_arithmetic(const struct program *program, const struct step *step)
{
	const uint8_t *bytes = bytes_of(program, step);
	struct arithmetic read = {OTHER, NO_REGISTER, NO_REGISTER, 0};
	if(step->size < 3 || (bytes[0] & WIDE_MASK) != WIDE || step->relocations)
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

static bool is_one_block(const struct step *first, const struct step *branch)
{
	if(first >= branch || branch - first > LONGEST_LOOP || first->function != branch->function)
		return false;
	for(const struct step *step = first; step < branch; step++)
		if(step->instruction.flow != FLOW_NEXT || step->destination != TO_NOWHERE || step[1].is_entry)
			return false;
	return true;
}

static void find_advances(const struct program *program, struct survey *survey)
{
	for(const struct step *step = survey->first; step < survey->branch; step++) {
		const struct arithmetic read = read_arithmetic(program, step);
		const int64_t advance = read.operation == ADD        ? read.number
		                        : read.operation == SUBTRACT ? -(int64_t)read.number
		                                                     : 0;
		for(unsigned i = 0; i < FLAGS; i++) {
			if(!(step->instruction.changes & SET_OF(i)))
				continue;
			const bool advances = i == read.first && !(survey->changed & SET_OF(i)) && advance > 0 &&
			                      advance < LARGEST_NUMBER;
			survey->advances[i] = advances ? (int32_t)advance : 0;
			survey->advanced_at[i] = step;
		}
		survey->changed |= step->instruction.changes;
	}
}

static bool is_steady(const struct survey *survey, unsigned machine_register)
{
	return !(survey->changed & SET_OF(machine_register));
}

/* The comparison comes last, so it sees the counter after its advance. */
static bool find_count(const struct program *program, struct survey *survey)
{
	const struct arithmetic read = read_arithmetic(program, survey->branch - 1);
	const bool first_counts = survey->advances[read.first];
	survey->count = (struct range){.counter = first_counts ? read.first : read.second,
	                               .bound = first_counts ? read.second : read.first,
	                               .bound_number = read.number};
	return read.operation == COMPARE && survey->advances[survey->count.counter] &&
	       is_steady(survey, survey->count.bound);
}

/* What a register adds to an address in each turn. It moves `*displacement` to where the first turn writes. */
static int64_t stride_of(const struct survey *survey, const struct step *store, unsigned machine_register,
                         unsigned scale, int64_t *displacement)
{
	const int64_t stride = (int64_t)survey->advances[machine_register] * scale;
	if(stride && survey->advanced_at[machine_register] < store)
		*displacement += stride;
	return stride;
}

/* Stores through the same registers, as an unrolled loop has them, share a range. */
static void add_range(struct loop *loop, struct range range)
{
	for(struct range *other = loop->ranges; other; other = other->next) {
		const int32_t ahead = range.address.displacement - other->address.displacement;
		if(!have_same_registers(&range.address, &other->address) || ahead < -CARD_SIZE || ahead > CARD_SIZE)
			continue;
		other->extra = ahead + range.extra > other->extra ? ahead + range.extra : other->extra;
		other->extra -= ahead < 0 ? ahead : 0;
		other->address.displacement += ahead < 0 ? ahead : 0;
		return;
	}
	range.next = loop->ranges;
	loop->ranges = memcpy(allocate(1, sizeof range), &range, sizeof range);
}

static void add_mark(struct loop *loop, const struct instruction *store)
{
	struct mark *mark = allocate(1, sizeof *mark);
	*mark = (struct mark){store->address, store->width, NULL, loop->marks};
	loop->marks = mark;
}

static bool hoist(const struct survey *survey, const struct step *store, struct loop *loop)
{
	const struct instruction *instruction = &store->instruction;
	const struct address *address = &instruction->address;
	if(store->verdict != MARKED || instruction->store != STORE_OPERAND || instruction->string_pointers ||
	   displacement_relocation(store) || !can_be_saved(instruction->width) ||
	   address->displacement < -LARGEST_NUMBER || address->displacement > LARGEST_NUMBER ||
	   !(is_steady(survey, address->base) || survey->advances[address->base]) ||
	   !(is_steady(survey, address->index) || survey->advances[address->index]))
		return false;

	int64_t displacement = address->displacement;
	const int64_t stride = stride_of(survey, store, address->base, 1, &displacement) +
	                       stride_of(survey, store, address->index, address->scale, &displacement);
	const int32_t counter_advance = survey->advances[survey->count.counter];
	if(stride > 2 * CARD_SIZE || stride % counter_advance)
		return false;
	if(!stride) {
		add_mark(loop, instruction);
		return true;
	}
	struct range range = survey->count;
	range.address = *address;
	range.address.displacement = (int32_t)displacement;
	range.factor = (int32_t)(stride / counter_advance);
	range.extra = (int32_t)(instruction->width - stride);
	add_range(loop, range);
	return true;
}

static void plan_loop(const struct program *program, struct step *branch)
{
	struct survey survey = {.first = branch->target, .branch = branch};
	find_advances(program, &survey);
	if(!find_count(program, &survey))
		return;
	struct loop *loop = allocate(1, sizeof *loop);
	for(struct step *step = survey.first; step < branch; step++) {
		step->is_hoisted = hoist(&survey, step, loop);
		branch->closes_loop |= step->is_hoisted;
	}
	survey.first->loop = branch->closes_loop ? loop : NULL;
}

void program_plan_loops(struct program *program)
{
	foreach(step, program->steps)
		if(step->instruction.flow == FLOW_BRANCH && step->destination == TO_STEP &&
		   goes_on_while_unequal(program, step) && is_one_block(step->target, step))
			plan_loop(program, step);
}
