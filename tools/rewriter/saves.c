/* Decides what the undoable version saves, which stores share a save, and where each save is cheapest.
 *
 * A save reads its bytes, so unlike a mark it covers only stores that are sure to follow it.
 */
#include "rewriter/program.h"

enum {
	OPEN_SAVES = 16,
	WORD = sizeof(uint64_t),
	WIDEST_GAP = 3 * WORD, /* copying it takes as many instructions as one more save */
};

/* The saves that later stores may still join. */
struct open_saves {
	struct mark *saves[OPEN_SAVES];
	unsigned count;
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

static void cover(struct step *store, struct open_saves *open)
{
	const struct relocation *relocation = displacement_relocation(store);
	for(unsigned i = 0; i < open->count && !relocation; i++)
		if(try_to_join(open->saves[i], &store->instruction))
			return;
	struct step *place = cheapest_place(store, address_registers(&store->instruction.address));
	struct mark *save = allocate(1, sizeof *save);
	*save = (struct mark){store->instruction.address, store->instruction.width, relocation, place->saves};
	place->saves = save;
	if(!relocation && open->count < OPEN_SAVES)
		open->saves[open->count++] = save;
}

static bool is_outside_heaps(const struct step *step)
{
	const struct address *address = &step->instruction.address;
	return step->outside_heaps & SET_OF(address->base) && !displacement_relocation(step) &&
	       !step->instruction.string_pointers && (address->index == NO_REGISTER || address->scale > 1);
}

static void plan(struct step *step, struct open_saves *open)
{
	const bool needs_save = (step->verdict == MARKED || step->verdict == MERGED) && !step->string &&
	                        !step->is_hoisted && !is_outside_heaps(step);
	step->saves_heap = step->verdict == FORCES_FULL_LOG || (needs_save && !can_be_saved(step->instruction.width));
	if(needs_save && !step->saves_heap)
		cover(step, open);
}

void program_plan_saves(struct program *program)
{
	struct open_saves open = {0};
	foreach(step, program->steps) {
		if(step->is_entry)
			open.count = 0;
		plan(step, &open);
		for(unsigned i = open.count; i--;)
			if(step->instruction.flow != FLOW_NEXT ||
			   address_registers(&open.saves[i]->address) & step->instruction.changes)
				open.saves[i] = open.saves[--open.count];
	}
}
