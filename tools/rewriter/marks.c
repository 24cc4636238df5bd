/* Decides which stores need a mark, which can share one, and where each mark is cheapest.
 *
 * A mark comes before the stores that it covers. It covers later stores through the same registers for as long as
 * control cannot enter in between and the registers keep their values.
 */
#include "alloc/cards.h"
#include "rewriter/program.h"

enum { OPEN_MARKS = 16, FARTHEST_HOIST = 16 };

/* The marks that later stores may still join. */
struct open_marks {
	struct mark *marks[OPEN_MARKS];
	unsigned count;
};

static const struct relocation *displacement_relocation(const struct step *step)
{
	const unsigned offset = step->instruction.displacement_offset;
	return offset ? step_relocation(step, offset) : NULL;
}

/* An unscaled register may be a pointer, or a distance between two objects, so it could lead anywhere. */
static enum verdict judge(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	const struct address *address = &instruction->address;
	const struct relocation *relocation = displacement_relocation(step);
	const bool index_is_subscript = address->index == NO_REGISTER || address->scale > 1;

	if(instruction->store == STORE_NONE)
		return NOT_A_STORE;
	if(instruction->store == STORE_UNLOCATED)
		return FORCES_FULL_LOG;
	if(instruction->store == STORE_REPEATED)
		return MARKED;
	if(address->thread_local ||
	   (relocation && (relocation->type == R_X86_64_TPOFF32 || relocation->type == R_X86_64_DTPOFF32)))
		return IN_THREAD_LOCAL;
	if((address->base == RSP || (address->base == RBP && step->has_frame_pointer)) && index_is_subscript)
		return ON_STACK;
	if(address->base == NO_REGISTER && (address->index == NO_REGISTER || (relocation && index_is_subscript)))
		return IN_GLOBAL;
	if(instruction->store == STORE_UNSIZED || address->displacement > INT32_MAX - CARD_SIZE)
		return FORCES_FULL_LOG;
	return MARKED;
}

static bool try_to_join(struct mark *mark, const struct instruction *store)
{
	struct address *marked = &mark->address;
	const struct address *address = &store->address;
	if(marked->base != address->base || marked->index != address->index || marked->scale != address->scale)
		return false;
	const int64_t marked_end = (int64_t)marked->displacement + mark->size;
	const int64_t store_end = (int64_t)address->displacement + store->width;
	const int64_t start =
	    marked->displacement < address->displacement ? marked->displacement : address->displacement;
	const int64_t end = marked_end > store_end ? marked_end : store_end;
	if(end - start > CARD_SIZE)
		return false;
	marked->displacement = start;
	mark->size = end - start;
	return true;
}

/* Saving the flags costs more than borrowing a register. */
static unsigned cost_of_mark_before(const struct step *step)
{
	const bool no_spare_register = (step->live | SET_OF(FLAGS)) == EVERYTHING;
	return (step->live & SET_OF(FLAGS) ? 2 : 0) + no_spare_register;
}

static struct step *cheapest_place(struct step *store)
{
	const register_set needed = address_registers(&store->instruction.address);
	struct step *best = store;
	for(struct step *step = store; !step->is_entry && store - step < FARTHEST_HOIST;) {
		step--;
		if(step->instruction.flow != FLOW_NEXT || step->instruction.changes & needed)
			break;
		if(cost_of_mark_before(step) < cost_of_mark_before(best))
			best = step;
	}
	return best;
}

static void cover(struct step *store, struct open_marks *open)
{
	const struct relocation *relocation = displacement_relocation(store);
	for(unsigned i = 0; i < open->count && !relocation; i++) {
		if(try_to_join(open->marks[i], &store->instruction)) {
			store->verdict = MERGED;
			return;
		}
	}
	struct step *place = cheapest_place(store);
	struct mark *mark = allocate(1, sizeof *mark);
	*mark = (struct mark){store->instruction.address, store->instruction.width, relocation, place->marks};
	place->marks = mark;
	if(!relocation && open->count < OPEN_MARKS)
		open->marks[open->count++] = mark;
}

static void close_marks(struct open_marks *open, register_set changed)
{
	for(unsigned i = open->count; i--;)
		if(address_registers(&open->marks[i]->address) & changed)
			open->marks[i] = open->marks[--open->count];
}

void program_plan_marks(struct program *program)
{
	struct open_marks open = {0};
	foreach(step, program->steps) {
		if(step->is_entry)
			open.count = 0;
		step->verdict = judge(step);
		if(step->verdict == MARKED && step->instruction.store == STORE_OPERAND)
			cover(step, &open);
		close_marks(&open, step->instruction.changes);
	}
}
