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

/* One load must do for less than a word. */
static bool can_be_copied(uint32_t size)
{
	return size >= WORD || size == 1 || size == 2 || size == 4;
}

static bool try_to_join(struct mark *save, const struct instruction *store)
{
	struct mark joined = *save;
	const uint32_t most = save->size + WIDEST_GAP + store->width;
	if(!mark_join(&joined, store, most < CARD_SIZE ? most : CARD_SIZE) || !can_be_copied(joined.size))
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

static void report(struct step *step, enum access access)
{
	struct probe *probe = allocate(1, sizeof *probe);
	*probe = (struct probe){step, access, .address = {.base = NO_REGISTER, .index = NO_REGISTER}};
	if(access == ACCESS_SAVE) {
		probe->address.base = RDI;
		probe->is_counted = true;
	}
	step->reported_store = probe;
}

static bool is_outside_heaps(const struct step *step)
{
	const struct address *address = &step->instruction.address;
	if(step->instruction.string_pointers)
		return step->outside_heaps & SET_OF(RDI);
	return step->outside_heaps & SET_OF(address->base) && !displacement_relocation(step) &&
	       (address->index == NO_REGISTER || address->scale > 1);
}

static void plan(struct step *step, struct open_saves *open)
{
	if(step->verdict == FORCES_FULL_LOG)
		report(step, ACCESS_UNKNOWN);
	if((step->verdict != MARKED && step->verdict != MERGED) || is_outside_heaps(step))
		return;
	if(step->instruction.store == STORE_REPEATED)
		report(step, ACCESS_SAVE);
	else if(!can_be_copied(step->instruction.width))
		report(step, ACCESS_UNKNOWN);
	else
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
