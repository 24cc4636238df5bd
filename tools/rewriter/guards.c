/* Decides which accesses of the guarded version need a guard.
 *
 * An object lies in one heap, and a constant distance does not lead out of an object. So once a guard has let an
 * access through a register pass, that register is good for any displacement, and so are its copies. A forward
 * analysis finds the registers that are good on every path to a step. An index may be the distance to another object,
 * so an access with one is only covered by a guard of the same registers just before it.
 */
#include "rewriter/program.h"

enum { FARTHEST_COVER = 32 };

/* Each includes those before it. */
enum trust { TO_READ, TO_WRITE, NOT_IN_A_HEAP, TRUSTS };

struct trusted {
	register_set registers[TRUSTS];
};

struct plan {
	struct probe *probes; /* those that may reach a heap */
	struct trusted before;
};

/* Whether the address is a register plus a known number, and perhaps an index. */
static bool is_based(const struct probe *probe)
{
	return probe->access != ACCESS_UNKNOWN && probe->address.base != NO_REGISTER &&
	       !displacement_relocation(probe->step);
}

static bool is_single(const struct probe *probe)
{
	return probe && is_based(probe) && !probe->step->instruction.string_pointers;
}

/* Lets a step's probe stand for the later ones that are sure to follow through the same registers. If one of them
 * writes, it takes the place of a read. */
static void cover_followers(const struct step *first, struct plan *plan)
{
	const struct address address = plan->probes->address;
	for(const struct step *step = first; step + 1 < step->function->steps_end && step - first < FARTHEST_COVER;) {
		if(step->instruction.flow != FLOW_NEXT || step->instruction.changes & address_registers(&address) ||
		   (++step)->is_entry)
			return;
		struct probe **later = &plan[step - first].probes;
		if(!is_single(*later) || !have_same_registers(&address, &(*later)->address))
			continue;
		if(plan->probes->access == ACCESS_READ && (*later)->access == ACCESS_WRITE)
			plan->probes = *later;
		*later = NULL;
	}
}

static void trust(struct trusted *trusted, register_set registers, enum trust level)
{
	for(unsigned i = 0; i <= level; i++)
		trusted->registers[i] |= registers;
}

static enum trust trust_for(const struct probe *probe)
{
	return probe->access == ACCESS_WRITE ? TO_WRITE : TO_READ;
}

static struct trusted with_stack(struct trusted trusted, const struct step *step)
{
	trust(&trusted, SET_OF(RSP) | (step->has_frame_pointer ? SET_OF(RBP) : 0), NOT_IN_A_HEAP);
	return trusted;
}

static struct trusted trusted_after(const struct step *step, const struct plan *plan)
{
	const struct instruction *instruction = &step->instruction;
	struct trusted before = with_stack(plan->before, step), after;
	if(is_single(plan->probes) && plan->probes->address.index == NO_REGISTER)
		trust(&before, SET_OF(plan->probes->address.base), trust_for(plan->probes));

	const register_set kept = instruction->flow == FLOW_CALL ? KEPT_BY_CALLS : ~instruction->changes;
	for(unsigned i = 0; i < TRUSTS; i++) {
		after.registers[i] = before.registers[i] & kept;
		if(before.registers[i] & SET_OF(instruction->copied) && !step->relocations)
			after.registers[i] |= SET_OF(instruction->copy);
	}
	if(instruction->rip_relative)
		trust(&after, SET_OF(instruction->copy), NOT_IN_A_HEAP);
	return after;
}

/* Returns whether anything was learnt. */
static bool meet(struct trusted *trusted, const struct trusted *other)
{
	register_set lost = 0;
	for(unsigned i = 0; i < TRUSTS; i++) {
		lost |= trusted->registers[i] & ~other->registers[i];
		trusted->registers[i] &= other->registers[i];
	}
	return lost;
}

static void find_trust(const struct program *program, struct plan *plans)
{
	const struct step *steps = program->steps.items;
	for(size_t i = 0; i < program->steps.count; i++)
		trust(&plans[i].before, steps[i].is_open ? 0 : EVERYTHING, NOT_IN_A_HEAP);
	for(bool learnt = true; learnt;) {
		learnt = false;
		for(size_t i = 0; i < program->steps.count; i++) {
			const struct trusted after = trusted_after(&steps[i], &plans[i]);
			if(falls_through(&steps[i]) && i + 1 < program->steps.count)
				meet(&plans[i + 1].before, &after);
			if(steps[i].destination == TO_STEP)
				learnt |= meet(&plans[steps[i].target - steps].before, &after);
		}
	}
}

static bool is_trusted(const struct probe *probe, const struct trusted *trusted)
{
	const struct address *address = &probe->address;
	if(!is_based(probe))
		return false;
	if(address->index == NO_REGISTER)
		return trusted->registers[trust_for(probe)] & SET_OF(address->base);
	return address->scale > 1 && trusted->registers[NOT_IN_A_HEAP] & SET_OF(address->base);
}

static void place_guard(struct step *step, const struct probe *probe)
{
	struct step *place = is_single(probe) ? cheapest_place(step, address_registers(&probe->address)) : step;
	struct probe **end = &place->guards;
	while(*end)
		end = &(*end)->next;
	*end = allocate(1, sizeof **end);
	**end = *probe;
	(*end)->next = NULL;
}

void program_plan_guards(struct program *program)
{
	struct step *steps = program->steps.items;
	struct plan *plans = allocate(program->steps.count, sizeof *plans);
	for(size_t i = 0; i < program->steps.count; i++) {
		struct probe *probes = probes_of(&steps[i]);
		if(probes && (probes->access == ACCESS_UNKNOWN || place_of(&steps[i]) == ANYWHERE))
			plans[i].probes = probes;
	}
	for(size_t i = 0; i < program->steps.count; i++)
		if(is_single(plans[i].probes))
			cover_followers(&steps[i], &plans[i]);
	find_trust(program, plans);
	for(size_t i = 0; i < program->steps.count; i++)
		steps[i].outside_heaps = plans[i].before.registers[NOT_IN_A_HEAP];
	for(size_t i = 0; i < program->steps.count; i++)
		for(const struct probe *probe = plans[i].probes; probe; probe = probe->next)
			if(!is_trusted(probe, &plans[i].before))
				place_guard(&steps[i], probe);
}
