/* Finds the sums of tracking/sites.h. From each load, a walk follows the loaded value along every path, until it has
 * been stored and nothing needs it any more. */
#include "rewriter/needs.h"
#include "rewriter/taint.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_VISITS = 2048, FARTHEST_PART = 200 /* steps from the load */ };

struct visit {
	const struct step *step;
	struct taint taint;
	bool took_part;
};

struct walk {
	const struct program *program;
	const struct needs *needs;
	struct sum sum;
	LIST(struct visit) visits;
	step_list uses, ends; /* of the outcome; and where nothing needs it */
};

static bool are_equal(const struct taint *left, const struct taint *right)
{
	return left->tainted == right->tainted && left->current == right->current &&
	       left->original == right->original && memcmp(left->slots, right->slots, sizeof left->slots) == 0 &&
	       left->additions == right->additions && left->precision == right->precision &&
	       left->is_stored == right->is_stored && left->has_unstored == right->has_unstored &&
	       left->has_exchanged == right->has_exchanged;
}

static bool has_slots(const struct taint *taint)
{
	return memcmp(taint->slots, (struct slot[SLOTS]){0}, sizeof taint->slots) != 0;
}

static bool is_open(const struct walk *walk, const struct taint *taint)
{
	return !taint->is_stored || walk->sum.goes_on;
}

static bool visit(struct walk *walk, const struct step *step, const struct taint *taint)
{
	const struct step *load = walk->sum.load;
	if((taint->is_stored || walk->sum.goes_on) && !has_slots(taint) &&
	   !(taint->tainted & needs_before(walk->needs, step))) {
		step_list_add(&walk->ends, step);
		return !taint->has_unstored;
	}
	if(step->function != load->function || (is_open(walk, taint) && step == load) ||
	   (!taint->is_stored && !taint->current))
		return false;
	foreach(known, walk->visits)
		if(known->step == step && are_equal(&known->taint, taint))
			return true;
	APPEND(walk->visits, {step, *taint, false});
	return walk->visits.count <= MOST_VISITS;
}

/* The condition of a branch, as its opcode has it. */
static unsigned condition_of(const struct program *program, const struct step *branch)
{
	const uint8_t *end = program->text->bytes.items + branch->position + branch->size;
	return branch->size >= 6 ? end[-5] ^ 0x80 : end[-2] ^ 0x70;
}

static bool pass_call(struct walk *walk, const struct step *call, struct taint taint)
{
	const struct passage passage = needs_of_call(walk->needs, call);
	if(passage.uses & taint.tainted)
		return false;
	taint.tainted &= passage.passes;
	taint.current = taint.original = 0;
	return call + 1 == call->function->steps_end || visit(walk, call + 1, &taint);
}

static bool go_on(struct walk *walk, const struct step *step, const struct taint *taint)
{
	enum { IF_ZERO = 4, IF_NOT_ZERO = 5 };
	const enum flow flow = step->instruction.flow;
	const bool leaves = flow != FLOW_NEXT && (step->destination != TO_STEP || flow == FLOW_CALL);
	if(leaves && is_open(walk, taint))
		return false;
	if(flow == FLOW_CALL)
		return pass_call(walk, step, *taint);
	if(leaves) {
		const bool is_over =
		    !(taint->tainted & needs_before(walk->needs, step)) && (flow >= FLOW_RETURN || !has_slots(taint));
		if(is_over)
			step_list_add(&walk->ends, step);
		return is_over;
	}
	const unsigned condition = flow == FLOW_BRANCH && taint->has_exchanged ? condition_of(walk->program, step) : 0;
	if(flow != FLOW_NEXT && condition != IF_NOT_ZERO && !visit(walk, step->target, taint))
		return false;
	return !falls_through(step) || condition == IF_ZERO ||
	       (step + 1 < step->function->steps_end && visit(walk, step + 1, taint));
}

/* Uses and ends cost a no-operation each, so they are only for memory that is plainly no heap's. */
static bool is_static(const struct step *load)
{
	return place_of(load) == GLOBAL_PLACE || load->outside_heaps & SET_OF(load->instruction.address.base);
}

static bool walk_from(struct walk *walk, const struct step *load, bool goes_on)
{
	const struct step *last = &walk->program->steps.items[walk->program->steps.count - 1];
	struct sum *sum = &walk->sum;
	*sum = (struct sum){load, load->instruction.width, .goes_on = goes_on, .stores = sum->stores,
	                    .additions = sum->additions};
	walk->visits.count = walk->uses.count = walk->ends.count = sum->stores.count = sum->additions.count = 0;
	APPEND(walk->visits, {load, taint_start(), false});
	for(size_t i = 0; i < walk->visits.count; i++) {
		struct visit next = walk->visits.items[i];
		const bool was_stored = next.taint.is_stored;
		const bool is_harmless = next.step < last && taint_follow(sum, next.step, &next.taint) &&
		                         go_on(walk, next.step, &next.taint);
		walk->visits.items[i].took_part = sum->took_part;
		if(!is_harmless && !(was_stored && is_static(load) && walk->uses.count < MOST_USES))
			return false;
		if(!is_harmless)
			step_list_add(&walk->uses, next.step);
	}
	return sum->number && walk->ends.count;
}

/* The run knows only that a sum is open, and not by which path it has come to a part. */
static bool has_ambiguous_part(const struct walk *walk)
{
	const struct sum *sum = &walk->sum;
	foreach(visit, walk->visits) {
		const bool is_part =
		    step_list_has(&sum->stores, visit->step) || step_list_has(&sum->additions, visit->step);
		if(is_open(walk, &visit->taint) && !step_list_has(&walk->uses, visit->step) &&
		   ((is_part && !visit->took_part) || (sum->goes_on && step_list_has(&walk->ends, visit->step))))
			return true;
	}
	return false;
}

static bool are_near(const struct step *load, const step_list *parts, size_t most)
{
	foreach(part, *parts)
		if(labs(*part - load) > FARTHEST_PART)
			return false;
	return parts->count <= most;
}

enum likeness { DIFFERENT, PERHAPS_SAME, ALIKE };

static enum likeness compare_addresses(const struct program *program, const struct step *load, const struct step *store)
{
	const struct address *from = &load->instruction.address, *to = &store->instruction.address;
	const struct relocation *source = displacement_relocation(load), *target = displacement_relocation(store);
	const struct symbol *symbols = program->object->symbols.items;
	if(!have_same_registers(from, to) || !source != !target)
		return PERHAPS_SAME;
	if(!source)
		return from->displacement == to->displacement ? ALIKE
		       : load->has_frame_pointer              ? PERHAPS_SAME
		                                              : DIFFERENT;
	return symbols[source->symbol].section == symbols[target->symbol].section &&
	               referenced_offset(program, load, source) == referenced_offset(program, store, target)
	           ? ALIKE
	           : DIFFERENT;
}

/* The no-operations of a stepwise sum cost a little even if nobody shares its memory. Unoptimised code computes an
 * address anew, and is slow anyway. */
static bool has_fitting_stores(const struct program *program, const struct sum *sum)
{
	const bool must_be_alike = sum->is_stepwise && !sum->load->has_frame_pointer;
	foreach(store, sum->stores)
		if(compare_addresses(program, sum->load, *store) < (must_be_alike ? ALIKE : PERHAPS_SAME) ||
		   !is_site(program, *store) || (*store)->sum.continues ||
		   (sum->goes_on && (*store)->sum.is_stored_once))
			return false;
	return sum->stores.count && are_near(sum->load, &sum->stores, sum->goes_on ? MOST_STORES : 1);
}

static bool can_go_by_steps(const struct sum *sum)
{
	foreach(addition, sum->additions)
		if((*addition)->sum.adds_to && (*addition)->sum.adds_to != *sum->stores.items)
			return false;
	return !sum->is_packed && are_near(sum->load, &sum->additions, MOST_ADDITIONS);
}

static bool find_sum(struct walk *walk, const struct step *load, bool goes_on)
{
	const struct sum *sum = &walk->sum;
	return walk_from(walk, load, goes_on) && has_fitting_stores(walk->program, sum) && !has_ambiguous_part(walk) &&
	       (!sum->is_stepwise || can_go_by_steps(sum)) && are_near(load, &walk->uses, MOST_USES) &&
	       (!goes_on || are_near(load, &walk->ends, MOST_ENDS));
}

static struct sum_parts *parts_at(struct program *program, const struct step *step)
{
	return &program->steps.items[step - program->steps.items].sum;
}

static enum addition addition_of(const struct operation *operation, enum number number)
{
	if(operation->kind == OPERATION_FUSE)
		return operation->negates_product ? SUBTRACT_PRODUCT : ADD_PRODUCT;
	return operation->number == number ? ADD_PLAINLY : ADD_WIDENED;
}

static void record(struct program *program, const struct walk *walk)
{
	const struct sum *sum = &walk->sum;
	const struct step *first_store = *sum->stores.items;
	struct sum_parts *load = parts_at(program, sum->load);
	load->store = first_store;
	load->number = sum->number;
	load->is_stepwise = sum->is_stepwise;
	load->has_uses = walk->uses.count;
	load->goes_on = sum->goes_on;
	parts_at(program, first_store)->is_stored_once = !sum->goes_on;
	foreach(use, walk->uses)
		step_list_add(&parts_at(program, *use)->used, first_store);
	for(size_t i = 0; sum->goes_on && i < sum->stores.count; i++)
		parts_at(program, sum->stores.items[i])->continues = first_store;
	for(size_t i = 0; sum->goes_on && i < walk->ends.count; i++)
		step_list_add(&parts_at(program, walk->ends.items[i])->ended, first_store);
	for(size_t i = 0; sum->is_stepwise && i < sum->additions.count; i++) {
		const struct step *addition = sum->additions.items[i];
		parts_at(program, addition)->adds_to = first_store;
		parts_at(program, addition)->addition = addition_of(&addition->instruction.operation, sum->number);
	}
}

static bool stores_again(const struct walk *walk)
{
	foreach(use, walk->uses)
		if((*use)->instruction.operation.overwrites_memory &&
		   compare_addresses(walk->program, walk->sum.load, *use) == ALIKE)
			return true;
	return false;
}

static bool find_best_sum(struct walk *walk, const struct step *load)
{
	if(find_sum(walk, load, false) && !stores_again(walk))
		return true;
	return is_static(load) && (find_sum(walk, load, true) || find_sum(walk, load, false));
}

void program_find_sums(struct program *program)
{
	struct walk walk = {program, needs_find(program), .sum.load = NULL};
	foreach(step, program->steps) {
		const struct instruction *instruction = &step->instruction;
		const unsigned width = instruction->width;
		if(instruction->load == LOAD_OPERAND && !instruction->operation.overwrites_memory &&
		   instruction->operation.kind && !(width & (width - 1)) && width <= WIDEST_TALLY &&
		   is_site(program, step) && find_best_sum(&walk, step))
			record(program, &walk);
	}
}
