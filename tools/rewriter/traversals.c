#include "rewriter/traversals.h"

#include "rewriter/sites.h"
#include "tracking/model_image.h"

#include <string.h>

enum {
	LONGEST_STRIDE = 128,
	FEWEST_ACCESSES = 32,  /* that repay the request */
	LONGEST_ACCESS = 20,   /* bytes of code */
	SCRATCH_REGISTERS = 2, /* that marks, saves and guards want */
	MOVE_NUMBER = 0xc7,
	COMPARE_BYTE = 0x80,
	COMPARE_NUMBER = 0x81,
	COMPARE_FIELD = 7,
};

/* An access that a copy could shift. */
struct candidate {
	struct step *step;
	const struct relocation *relocation;
	int64_t start, stride; /* in the first turn, from its registers and its symbol */
	bool writes;
};

typedef LIST(struct candidate) candidate_list;

/* The parts of a sum find each other by their sites, of which the copy would make two. */
static bool takes_part_in_sum(const struct step *step)
{
	const struct sum_parts *sum = &step->sum;
	return sum->store || sum->is_stored_once || sum->continues || sum->adds_to || sum->used.count ||
	       sum->ended.count;
}

/* The copy has the unwind data of the loop's first step. */
static bool may_be_copied(const struct counted_loop *loop)
{
	for(const struct step *step = loop->first; step <= loop->branch; step++)
		if(takes_part_in_sum(step))
			return false;
	return !(loop->changed & SET_OF(RSP)) && !(loop->has_calls && loop->first->function->has_handlers) &&
	       !(loop->first->live & SET_OF(FLAGS));
}

static bool may_be_shifted(const struct program *program, const struct step *step)
{
	if(step->destination != TO_NOWHERE || !is_site(program, step))
		return false;
	const struct site site = describe_access(step);
	return site.kind <= SITE_OVERWRITE && !site.keeps_flags &&
	       step->relocation_count == (displacement_relocation(step) != NULL);
}

static int compare_candidates(const void *left, const void *right)
{
	const struct candidate *first = left, *second = right;
	return COMPARE(first->start, second->start) ?: COMPARE(first->step, second->step);
}

static candidate_list find_candidates(const struct program *program, const struct counted_loop *loop)
{
	candidate_list candidates = {0};
	for(struct step *step = loop->first; step < loop->branch; step++) {
		const struct relocation *relocation = displacement_relocation(step);
		struct course course;
		if(may_be_shifted(program, step) && find_course(loop, step, &course) && course.stride &&
		   course.stride <= LONGEST_STRIDE && (!relocation || relocation->type == R_X86_64_32S))
			APPEND(candidates,
			       {step, relocation, course.displacement + (relocation ? relocation->addend : 0),
			        course.stride, step->instruction.store != STORE_NONE});
	}
	SORT(candidates, compare_candidates);
	return candidates;
}

static bool go_together(const struct candidate *left, const struct candidate *right)
{
	return left->writes == right->writes && !left->relocation == !right->relocation &&
	       (!left->relocation || left->relocation->symbol == right->relocation->symbol) &&
	       have_same_registers(&left->step->instruction.address, &right->step->instruction.address);
}

/* How many bytes without a gap one turn uses from `first` on. It stops once they fill the stride. */
static int64_t extent_from(const struct candidate *first, const struct candidate *end)
{
	int64_t extent = 0;
	for(const struct candidate *next = first; next < end && extent < first->stride; next++) {
		const int64_t offset = next->start - first->start, reach = offset + next->step->instruction.width;
		if(go_together(first, next) && offset <= extent && reach > extent)
			extent = reach;
	}
	return extent;
}

static void add_range(struct planned_traversal *traversal, const struct candidate *first, const struct candidate *end)
{
	const int64_t extent = extent_from(first, end);
	if(first->step->traversed_range || extent < first->stride || traversal->range_count == MOST_TRAVERSED_RANGES)
		return;
	struct planned_range *range = &traversal->ranges[traversal->range_count++];
	*range = (struct planned_range){
	    first->step->instruction.address, first->relocation, {first->stride, extent, first->writes}, NO_REGISTER};
	range->start.displacement = (int32_t)(first->start - (first->relocation ? first->relocation->addend : 0));
	for(const struct candidate *next = first; next < end; next++) {
		if(go_together(first, next) && next->start + next->step->instruction.width <= first->start + extent) {
			next->step->traversed_range = traversal->range_count;
			next->step->traversed_offset = next->start - first->start;
			traversal->access_count++;
		}
	}
}

/* It counts as live in the loop, so that all added code keeps it. A call would not. */
static unsigned reserve_cursor(const struct counted_loop *loop)
{
	register_set taken = loop->changed, live = 0;
	for(const struct step *step = loop->first; step <= loop->branch; step++) {
		taken |= step->live | (step->traversed_range ? used_by(step) : 0);
		live |= step->live;
	}
	const unsigned cursor = pick_spare(taken, 0);
	if(loop->has_calls || cursor == NO_REGISTER ||
	   __builtin_popcount(EVERYTHING & ~(live | SET_OF(FLAGS))) <= SCRATCH_REGISTERS)
		return NO_REGISTER;
	for(struct step *step = loop->first; step <= loop->branch; step++)
		step->live |= SET_OF(cursor);
	return cursor;
}

static void plan_traversal(const struct program *program, const struct counted_loop *loop)
{
	struct planned_traversal traversal = {.loop = *loop};
	const candidate_list candidates = find_candidates(program, loop);
	foreach(first, candidates)
		add_range(&traversal, first, candidates.items + candidates.count);
	if(!traversal.range_count)
		return;
	for(unsigned i = 0; i < traversal.range_count; i++)
		traversal.ranges[i].cursor = reserve_cursor(loop);
	loop->first->traversal = memcpy(allocate(1, sizeof traversal), &traversal, sizeof traversal);
	loop->branch->closes_loop = true;
}

void program_plan_traversals(struct program *program)
{
	struct counted_loop loop;
	foreach(step, program->steps)
		if(closes_counted_loop(program, step, &loop) && may_be_copied(&loop))
			plan_traversal(program, &loop);
}

static int32_t offset_of_range(unsigned index, size_t field)
{
	return (int32_t)(offsetof(struct traversal, ranges) + index * sizeof(struct traversed_range) + field);
}

static void emit_constant(struct emitter *emitter, int32_t offset, const void *value)
{
	emit_thread_local(emitter, REX, MOVE_NUMBER, 0, emitter->traversal, offset);
	append_bytes(&emitter->code->bytes, value, sizeof(uint32_t));
}

static register_set registers_of_traversal(const struct planned_traversal *traversal)
{
	register_set registers = SET_OF(traversal->loop.counter) | SET_OF(traversal->loop.bound);
	for(unsigned i = 0; i < traversal->range_count; i++)
		registers |= address_registers(&traversal->ranges[i].start);
	return registers;
}

enum condition emit_count_of_traversal(struct emitter *emitter, const struct planned_traversal *traversal)
{
	const struct counted_loop *loop = &traversal->loop;
	const struct loan loan = borrow(emitter, 1, loop->first->live, registers_of_traversal(traversal));
	const unsigned spare = loan.registers[0];
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, spare,
	                  &(struct address){loop->bound, NO_REGISTER, .displacement = loop->bound_number},
	                  loop->bound_relocation);
	emit_with_registers(emitter, SUBTRACT_FROM, spare, loop->counter);
	emit_thread_local(emitter, REX_WIDE, MOVE_TO_MEMORY, spare, emitter->traversal,
	                  offsetof(struct traversal, distance));
	emit_with_registers(emitter, COMPARE_NUMBER, COMPARE_FIELD, spare);
	append_number(&emitter->code->bytes,
	              (uint64_t)loop->advances[loop->counter] * (1 + (FEWEST_ACCESSES - 1) / traversal->access_count),
	              4);
	give_back(emitter, &loan);
	return IF_LESS;
}

enum condition emit_request_for_traversal(struct emitter *emitter, const struct planned_traversal *traversal)
{
	const struct counted_loop *loop = &traversal->loop;
	const struct loan loan = borrow(emitter, 1, loop->first->live, registers_of_traversal(traversal));
	for(unsigned i = 0; i < traversal->range_count; i++) {
		const struct planned_range *range = &traversal->ranges[i];
		emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, loan.registers[0], &range->start, range->relocation);
		emit_thread_local(emitter, REX_WIDE, MOVE_TO_MEMORY, loan.registers[0], emitter->traversal,
		                  offset_of_range(i, offsetof(struct traversed_range, start)));
		emit_constant(emitter, offset_of_range(i, offsetof(struct traversed_range, shape)), &range->shape);
	}
	emit_constant(emitter, offsetof(struct traversal, advance), &loop->advances[loop->counter]);
	emit_traversal_site(emitter, traversal->range_count, loan.registers[0]);
	give_back(emitter, &loan);
	emit_thread_local(emitter, REX, COMPARE_BYTE, COMPARE_FIELD, emitter->traversal,
	                  offsetof(struct traversal, is_granted));
	EMIT(emitter, false);
	return IF_EQUAL;
}

static void emit_shifted_address(struct emitter *emitter, unsigned target, unsigned range,
                                 const struct address *address, const struct relocation *relocation)
{
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, target, address, relocation);
	emit_thread_local(emitter, REX_WIDE, ADD_FROM_MEMORY, target, emitter->traversal,
	                  offset_of_range(range, offsetof(struct traversed_range, shift)));
}

void emit_start_of_cursors(struct emitter *emitter, const struct planned_traversal *traversal)
{
	for(unsigned i = 0; i < traversal->range_count; i++) {
		const struct planned_range *range = &traversal->ranges[i];
		if(range->cursor != NO_REGISTER)
			emit_shifted_address(emitter, range->cursor, i, &range->start, range->relocation);
	}
}

void emit_advance_of_cursors(struct emitter *emitter, const struct planned_traversal *traversal)
{
	for(const struct planned_range *range = traversal->ranges; range < traversal->ranges + traversal->range_count;
	    range++)
		if(range->cursor != NO_REGISTER)
			emit_with_address(
			    emitter, REX_WIDE, LOAD_ADDRESS, range->cursor,
			    &(struct address){range->cursor, NO_REGISTER, .displacement = range->shape.stride}, NULL);
}

static void emit_access_at(struct emitter *emitter, const struct step *step, unsigned base, int32_t distance)
{
	struct site site = describe_access(step);
	site.spare = base;
	uint8_t access[LONGEST_ACCESS];
	const uint8_t *end = operand_replace(access, &site, bytes_of(emitter->program, step), distance);
	append_bytes(&emitter->code->bytes, access, end - access);
}

void emit_shifted_access(struct emitter *emitter, const struct planned_traversal *traversal, const struct step *step)
{
	const unsigned range = step->traversed_range - 1, cursor = traversal->ranges[range].cursor;
	if(cursor != NO_REGISTER) {
		emit_access_at(emitter, step, cursor, step->traversed_offset);
		return;
	}
	const struct site site = describe_access(step);
	if(site.keeps_spare)
		emit_save(emitter, site.spare, SPILL_FIRST);
	emit_shifted_address(emitter, site.spare, range, &step->instruction.address, displacement_relocation(step));
	emit_access_at(emitter, step, site.spare, 0);
	if(site.keeps_spare)
		emit_restore(emitter, site.spare, SPILL_FIRST);
}

void emit_end_of_traversal(struct emitter *emitter)
{
	emit_thread_local(emitter, REX, MOVE_BYTE, 0, emitter->traversal, offsetof(struct traversal, is_running));
	EMIT(emitter, false);
}
