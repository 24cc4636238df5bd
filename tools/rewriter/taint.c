#include "rewriter/taint.h"

#include <string.h>

enum { FIRST_SLOT = NO_HOLDER + 1, WHOLE = 64 };

bool step_list_has(const step_list *list, const struct step *step)
{
	foreach(known, *list)
		if(*known == step)
			return true;
	return false;
}

void step_list_add(step_list *list, const struct step *step)
{
	if(!step_list_has(list, step))
		APPEND(*list, step);
}

static holder_set set_of(unsigned holder)
{
	return (holder_set)1 << holder;
}

static bool is_in_frame(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	return step->has_frame_pointer && instruction->width && instruction->address.base == RBP;
}

/* Whether no pointer can lead to a slot. An object reaches upward from its address. */
static bool is_private_slot(const struct step *store)
{
	const struct address *slot = &store->instruction.address;
	if(slot->index != NO_REGISTER || slot->displacement >= 0 || strstr(store->function->name, ".cold"))
		return false;
	for(const struct step *step = store->function->steps; step < store->function->steps_end; step++) {
		const struct instruction *instruction = &step->instruction;
		const struct operation *operation = &instruction->operation;
		if(!step->has_frame_pointer || !(instruction->reads & SET_OF(RBP)) || operation->target == RSP ||
		   instruction->changes & SET_OF(RBP))
			continue;
		const bool is_plain_access = instruction->address.index == NO_REGISTER && instruction->load;
		if(!is_in_frame(step) || (!is_plain_access && instruction->address.displacement <
		                                                  slot->displacement + store->instruction.width))
			return false;
	}
	return !store->function->has_handlers;
}

/* The holder that stands for a step's memory operand. MEMORY_OPERAND is tainted only in the load itself. */
static unsigned holder_in(const struct step *step, const struct taint *taint, unsigned holder)
{
	for(unsigned i = 0; holder == MEMORY_OPERAND && is_in_frame(step) && i < SLOTS; i++)
		if(taint->slots[i].width && taint->slots[i].displacement == step->instruction.address.displacement)
			return FIRST_SLOT + i;
	return holder;
}

/* Whether the step uses a tainted slot from another start than the slot's. */
static bool straddles_slot(const struct step *step, const struct taint *taint)
{
	const int64_t start = step->instruction.address.displacement;
	for(unsigned i = 0; is_in_frame(step) && i < SLOTS; i++)
		if(taint->slots[i].width && start != taint->slots[i].displacement &&
		   start < taint->slots[i].displacement + taint->slots[i].width &&
		   start + step->instruction.width > taint->slots[i].displacement)
			return true;
	return false;
}

static bool is_tainted(const struct taint *taint, unsigned holder, unsigned size)
{
	return holder >= FIRST_SLOT || taint->current & set_of(holder) || taint->tainted & parts_of(holder, size);
}

static void forget(struct taint *taint, const struct instruction *instruction)
{
	taint->tainted &= ~instruction->operation.kills;
	for(unsigned holder = 0; holder < REGISTER_HOLDERS; holder++) {
		if(instruction->operation.kills & parts_of(holder, WHOLE) ||
		   (holder < FIRST_VECTOR && instruction->changes & SET_OF(holder))) {
			taint->current &= ~set_of(holder);
			taint->original &= ~set_of(holder);
		}
	}
	taint->current &= ~set_of(MEMORY_OPERAND);
	taint->original &= ~set_of(MEMORY_OPERAND);
}

static bool note_store(struct sum *sum, const struct step *step, struct taint *taint, bool is_current)
{
	const struct operation *operation = &step->instruction.operation;
	const bool exchanges = operation->kind == OPERATION_COMPARE_EXCHANGE;
	const bool may_store =
	    sum->goes_on ? operation->overwrites_memory
	                 : !taint->is_stored && (operation->overwrites_memory || exchanges || step == sum->load);
	if(!may_store || !is_current || taint->precision != AS_LOADED || step->instruction.width != sum->width)
		return false;
	step_list_add(&sum->stores, step);
	sum->is_stepwise |= taint->additions > 1;
	taint->has_unstored = false;
	return taint->is_stored = sum->took_part = true;
}

static unsigned take_slot(const struct step *step, struct taint *taint)
{
	for(unsigned i = 0; i < SLOTS; i++) {
		if(!taint->slots[i].width && is_private_slot(step)) {
			taint->slots[i] =
			    (struct slot){step->instruction.address.displacement, step->instruction.width};
			return FIRST_SLOT + i;
		}
	}
	return NO_HOLDER;
}

/* Puts a tainted value into the step's target. */
static bool put(struct sum *sum, const struct step *step, struct taint *taint, bool is_current, bool is_original)
{
	unsigned target = holder_in(step, taint, step->instruction.operation.target);
	forget(taint, &step->instruction);
	if(target == MEMORY_OPERAND && place_of(step) != STACK_PLACE)
		return note_store(sum, step, taint, is_current);
	if(target == MEMORY_OPERAND)
		target = is_in_frame(step) ? take_slot(step, taint) : NO_HOLDER;
	if(target == NO_HOLDER || target == RSP ||
	   (target >= FIRST_SLOT && step->instruction.width > taint->slots[target - FIRST_SLOT].width))
		return false;
	const unsigned size = !is_current || target < FIRST_VECTOR ? WHOLE
	                      : taint->precision == AS_LOADED      ? sum->width
	                                                           : sizeof(double);
	taint->tainted |= parts_of(target, size);
	taint->current = (taint->current & ~set_of(target)) | (is_current ? set_of(target) : 0);
	taint->original = (taint->original & ~set_of(target)) | (is_original ? set_of(target) : 0);
	return true;
}

static bool agree_on(struct sum *sum, enum number number)
{
	const bool agrees = !sum->number || sum->number == number;
	sum->number = number;
	return agrees && sum->width % number_bytes(number) == 0;
}

static bool note_real_addition(struct sum *sum, const struct step *step, struct taint *taint)
{
	const struct operation *operation = &step->instruction.operation;
	const bool is_widened = taint->precision == WIDENED;
	if(taint->precision == WIDENED_AND_ADDED || (is_widened && operation->number != REAL_64) ||
	   !agree_on(sum, is_widened ? REAL_32 : operation->number))
		return false;
	if(operation->kind == OPERATION_FUSE &&
	   (is_widened || operation->second == MEMORY_OPERAND || operation->third == MEMORY_OPERAND))
		return false;
	sum->is_stepwise |= is_widened || operation->kind == OPERATION_FUSE;
	sum->is_packed |= operation->is_packed;
	taint->precision = is_widened ? WIDENED_AND_ADDED : AS_LOADED;
	taint->additions += taint->additions < 2;
	taint->current = 0;
	step_list_add(&sum->additions, step);
	return taint->has_unstored = sum->took_part = true;
}

static bool note_addition(struct sum *sum, const struct step *step, struct taint *taint)
{
	const struct operation *operation = &step->instruction.operation;
	if(operation->number >= REAL_32)
		return note_real_addition(sum, step, taint);
	if(taint->precision != AS_LOADED || (!operation->number && sum->width > sizeof(uint64_t)))
		return false;
	return agree_on(sum, operation->number ?: INTEGER_8 + __builtin_ctz(sum->width));
}

static bool convert(struct sum *sum, const struct operation *operation, struct taint *taint)
{
	const bool widens = operation->kind == OPERATION_WIDEN;
	if(sum->width != sizeof(float) || taint->precision != (widens ? AS_LOADED : WIDENED_AND_ADDED))
		return false;
	taint->precision = widens ? WIDENED : AS_LOADED;
	taint->current = 0;
	return true;
}

static bool sets_live_flags(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	const bool is_arithmetic = instruction->operation.kind != OPERATION_MOVE && !instruction->operation.number &&
	                           instruction->operation.target != NO_HOLDER &&
	                           (instruction->load || !instruction->width);
	return is_arithmetic && instruction->operation.kind != OPERATION_WIDEN &&
	       instruction->operation.kind != OPERATION_NARROW && step[1].live & SET_OF(FLAGS);
}

/* What the exchange gives back is the loaded value, which the store has then used up. */
static bool follow_exchange(struct sum *sum, const struct step *step, struct taint *taint, bool is_current)
{
	const struct operation *operation = &step->instruction.operation;
	if(operation->target != MEMORY_OPERAND || place_of(step) == STACK_PLACE)
		return false;
	if(operation->kind == OPERATION_COMPARE_EXCHANGE) {
		taint->has_exchanged = true;
		return taint->original & set_of(RAX) && note_store(sum, step, taint, is_current);
	}
	if(step != sum->load || sets_live_flags(step) || !note_addition(sum, step, taint))
		return false;
	taint->current = taint->original = set_of(operation->second);
	taint->tainted = parts_of(operation->second, WHOLE);
	return note_store(sum, step, taint, true);
}

/* For a step of which exactly one source is tainted. */
static bool follow_value(struct sum *sum, const struct step *step, struct taint *taint, unsigned source)
{
	const struct operation *operation = &step->instruction.operation;
	const enum operation_kind kind = operation->kind;
	const bool is_current = taint->current & set_of(source) &&
	                        operation->size >= (taint->precision == AS_LOADED ? sum->width : sizeof(double));
	if(kind == OPERATION_EXCHANGE_ADD || kind == OPERATION_COMPARE_EXCHANGE)
		return follow_exchange(sum, step, taint, is_current);
	if(kind == OPERATION_MOVE)
		return put(sum, step, taint, is_current, is_current && taint->original & set_of(source));
	if(sets_live_flags(step))
		return false;
	if((taint->is_stored && !sum->goes_on) || !is_current)
		return put(sum, step, taint, false, false);
	const bool converts = kind == OPERATION_WIDEN || kind == OPERATION_NARROW;
	return (converts ? convert(sum, operation, taint) : note_addition(sum, step, taint)) &&
	       put(sum, step, taint, true, false);
}

static bool follow_other(const struct step *step, struct taint *taint)
{
	const struct operation *operation = &step->instruction.operation;
	const unsigned slot = holder_in(step, taint, MEMORY_OPERAND);
	if(operation->uses & taint->tainted || taint->current & set_of(MEMORY_OPERAND) ||
	   (slot >= FIRST_SLOT && !operation->overwrites_memory))
		return false;
	if(slot >= FIRST_SLOT) {
		taint->current &= ~set_of(slot);
		taint->original &= ~set_of(slot);
		if(step->instruction.width >= taint->slots[slot - FIRST_SLOT].width)
			taint->slots[slot - FIRST_SLOT] = (struct slot){0};
	}
	forget(taint, &step->instruction);
	return true;
}

bool taint_follow(struct sum *sum, const struct step *step, struct taint *taint)
{
	const struct instruction *instruction = &step->instruction;
	const struct operation *operation = &instruction->operation;
	const unsigned sources[] = {holder_in(step, taint, operation->first), holder_in(step, taint, operation->second),
	                            holder_in(step, taint, operation->third)};
	unsigned count = 0, index = 0;
	part_set named = operation->kind == OPERATION_COMPARE_EXCHANGE ? parts_of(RAX, WHOLE) : 0;
	for(unsigned i = 0; i < COUNT_OF(sources); i++) {
		if(is_tainted(taint, sources[i], operation->size)) {
			count++;
			index = i;
			named |= parts_of(sources[i], WHOLE);
		}
	}
	sum->took_part = false;
	taint->has_exchanged &= operation->kind == OPERATION_MOVE || instruction->flow == FLOW_BRANCH;
	if(straddles_slot(step, taint) ||
	   (instruction->load && taint->tainted & parts_of_registers(address_registers(&instruction->address))))
		return false;
	if(!count || operation->kind == OPERATION_PUSH)
		return follow_other(step, taint);
	if(count > 1 || (index && operation->kind != OPERATION_ADD) || operation->uses & taint->tainted & ~named)
		return false;
	return follow_value(sum, step, taint, sources[index]);
}

struct taint taint_start(void)
{
	return (struct taint){.current = set_of(MEMORY_OPERAND), .original = set_of(MEMORY_OPERAND)};
}
