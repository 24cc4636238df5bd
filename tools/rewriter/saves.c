/* Decides what the undoable version saves, which stores share a save, and where each save is cheapest.
 *
 * A save reads its bytes, so unlike a mark it covers only stores that are sure to follow it.
 */
#include "rewriter/program.h"

enum {
	WORD = sizeof(uint64_t),
	WIDEST_GAP = 3 * WORD, /* copying it takes as many instructions as one more save */
};

static bool try_to_join(struct mark *save, const struct instruction *store)
{
	struct mark joined = *save;
	const uint32_t most = save->size + WIDEST_GAP + store->width;
	if(!mark_join(&joined, store, most < CARD_SIZE ? most : CARD_SIZE) || !can_be_saved(joined.size))
		return false;
	*save = joined;
	return true;
}

static void cover(struct step *store, struct open_marks *open)
{
	const struct relocation *relocation = displacement_relocation(store);
	for(unsigned i = 0; i < open->count && !relocation; i++)
		if(try_to_join(open->marks[i], &store->instruction))
			return;
	struct step *place = cheapest_place(store, address_registers(&store->instruction.address));
	place->saves = open_mark(open, store, place->saves);
}

static bool is_outside_heaps(const struct step *step)
{
	const struct address *address = &step->instruction.address;
	return step->outside_heaps & SET_OF(address->base) && !displacement_relocation(step) &&
	       !step->instruction.string_pointers && (address->index == NO_REGISTER || address->scale > 1);
}

static void plan(struct step *step, struct open_marks *open)
{
	const bool needs_save = (step->verdict == MARKED || step->verdict == MERGED) && !step->string &&
	                        !step->is_hoisted && !is_outside_heaps(step);
	step->saves_heap = step->verdict == FORCES_FULL_LOG || (needs_save && !can_be_saved(step->instruction.width));
	if(needs_save && !step->saves_heap)
		cover(step, open);
}

void program_plan_saves(struct program *program)
{
	struct open_marks open = {0};
	foreach(step, program->steps) {
		if(step->is_entry)
			open.count = 0;
		plan(step, &open);
		close_marks(&open, step->instruction.changes);
		if(step->instruction.flow != FLOW_NEXT)
			open.count = 0;
	}
}
