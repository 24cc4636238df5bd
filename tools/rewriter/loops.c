/* Takes marks and saves out of counted loops. A store through steady registers writes the same bytes in each turn, and
 * one through an advancing register a range. */
#include "rewriter/counting.h"

#include <string.h>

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

static bool hoist(const struct counted_loop *counted, const struct step *store, struct loop *loop)
{
	const struct instruction *instruction = &store->instruction;
	struct course course;
	if(store->verdict != MARKED || instruction->store != STORE_OPERAND || instruction->string_pointers ||
	   displacement_relocation(store) || !can_be_saved(instruction->width) || !find_course(counted, store, &course))
		return false;

	const int32_t counter_advance = counted->advances[counted->counter];
	if(course.stride > 2 * CARD_SIZE || course.stride % counter_advance)
		return false;
	if(!course.stride) {
		add_mark(loop, instruction);
		return true;
	}
	struct range range = {instruction->address,
	                      counted->bound,
	                      counted->counter,
	                      counted->bound_number,
	                      .factor = (int32_t)(course.stride / counter_advance),
	                      .extra = (int32_t)(instruction->width - course.stride)};
	range.address.displacement = (int32_t)course.displacement;
	add_range(loop, range);
	return true;
}

static void plan_loop(const struct counted_loop *counted)
{
	struct loop *loop = allocate(1, sizeof *loop);
	for(struct step *step = counted->first; step < counted->branch; step++) {
		step->is_hoisted = hoist(counted, step, loop);
		counted->branch->closes_loop |= step->is_hoisted;
	}
	counted->first->loop = counted->branch->closes_loop ? loop : NULL;
}

void program_plan_loops(struct program *program)
{
	struct counted_loop loop;
	foreach(step, program->steps)
		if(closes_counted_loop(program, step, &loop) && !loop.has_calls && !loop.bound_source &&
		   !loop.bound_relocation)
			plan_loop(&loop);
}
