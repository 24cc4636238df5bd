/* Decides which stores need a mark, which can share one, and where each mark is cheapest.
 *
 * A mark comes before the stores that it covers. It covers later stores through the same registers for as long as
 * control cannot enter in between and the registers keep their values.
 */
#include "alloc/cards.h"
#include "rewriter/program.h"

static enum verdict judge(const struct step *step)
{
	static const enum verdict by_place[] = {
	    [STACK_PLACE] = ON_STACK, [GLOBAL_PLACE] = IN_GLOBAL, [THREAD_LOCAL_PLACE] = IN_THREAD_LOCAL};
	const struct instruction *instruction = &step->instruction;
	if(instruction->store == STORE_UNLOCATED || step->switches_stack)
		return FORCES_FULL_LOG;
	if(instruction->store == STORE_NONE)
		return NOT_A_STORE;
	if(place_of(step) != ANYWHERE)
		return by_place[place_of(step)];
	if(instruction->store == STORE_UNSIZED || instruction->address.displacement > INT32_MAX - CARD_SIZE)
		return FORCES_FULL_LOG;
	return MARKED;
}

bool mark_join(struct mark *mark, const struct instruction *store, uint32_t most)
{
	struct address *marked = &mark->address;
	const struct address *address = &store->address;
	if(!have_same_registers(marked, address))
		return false;
	const int64_t marked_end = (int64_t)marked->displacement + mark->size;
	const int64_t store_end = (int64_t)address->displacement + store->width;
	const int64_t start =
	    marked->displacement < address->displacement ? marked->displacement : address->displacement;
	const int64_t end = marked_end > store_end ? marked_end : store_end;
	if(end - start > most)
		return false;
	marked->displacement = start;
	mark->size = end - start;
	return true;
}

struct mark *open_mark(struct open_marks *open, const struct step *store, struct mark *next)
{
	struct mark *mark = allocate(1, sizeof *mark);
	*mark =
	    (struct mark){store->instruction.address, store->instruction.width, displacement_relocation(store), next};
	if(!mark->relocation && open->count < OPEN_MARKS)
		open->marks[open->count++] = mark;
	return mark;
}

static void cover(struct step *store, struct open_marks *open)
{
	const struct relocation *relocation = displacement_relocation(store);
	for(unsigned i = 0; i < open->count && !relocation; i++) {
		if(mark_join(open->marks[i], &store->instruction, CARD_SIZE)) {
			store->verdict = MERGED;
			return;
		}
	}
	struct step *place = cheapest_place(store, address_registers(&store->instruction.address));
	place->marks = open_mark(open, store, place->marks);
}

void close_marks(struct open_marks *open, register_set changed)
{
	for(unsigned i = open->count; i--;)
		if(address_registers(&open->marks[i]->address) & changed)
			open->marks[i] = open->marks[--open->count];
}

static struct range *range_of_string(const struct step *step)
{
	struct range *range = allocate(1, sizeof *range);
	*range =
	    (struct range){{.base = RDI, .index = NO_REGISTER}, RCX, NO_REGISTER, .factor = step->instruction.width};
	return range;
}

void program_plan_marks(struct program *program)
{
	foreach(step, program->steps) {
		step->verdict = judge(step);
		if(step->verdict == MARKED && step->instruction.store == STORE_REPEATED)
			step->string = range_of_string(step);
	}
	program_plan_loops(program);

	struct open_marks open = {0};
	foreach(step, program->steps) {
		if(step->is_entry)
			open.count = 0;
		if(step->verdict == MARKED && !step->string && !step->is_hoisted)
			cover(step, &open);
		close_marks(&open, step->instruction.changes);
	}
}
