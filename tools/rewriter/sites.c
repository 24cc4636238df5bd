#include "rewriter/sites.h"

#include <string.h>

enum { PREFIX_DS = 0x3e, XOP = 0x8f }; /* the prefix means nothing in 64-bit code */

static bool is_constant(const struct program *program, const struct step *step)
{
	const struct relocation *relocation = displacement_relocation(step);
	if(!step->instruction.rip_relative || !relocation)
		return step->instruction.rip_relative;
	const struct section *section =
	    object_section_of(program->object, &program->object->symbols.items[relocation->symbol]);
	return !section || !(section->header.sh_flags & SHF_WRITE);
}

unsigned pick_spare(register_set used, register_set live)
{
	static const uint8_t order[] = {RAX, RCX, RDX, RSI, RDI, RBX, R8, R9, R10, R11};
	for(size_t i = 0; i < 2 * COUNT_OF(order); i++)
		if(!((used | (i < COUNT_OF(order) ? live : 0)) & SET_OF(order[i % COUNT_OF(order)])))
			return order[i % COUNT_OF(order)];
	return NO_REGISTER;
}

register_set used_by(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	const register_set extended = SET_OF(R8) | SET_OF(R9) | SET_OF(R10) | SET_OF(R11);
	if(step->destination == TO_POINTER)
		return address_registers(&instruction->address) | extended;
	/* With the prefix that those need, an instruction could not name AH. */
	return instruction->reads | instruction->changes | (instruction->width == 1 ? extended : 0);
}

bool is_site(const struct program *program, const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	const struct probe *probe =
	    step->destination == TO_NOWHERE || step->destination == TO_POINTER ? probes_of(step) : NULL;
	if(!probe || probe->access == ACCESS_UNKNOWN)
		return false;
	if(instruction->string_pointers)
		return instruction->store != STORE_NONE;
	const uint8_t *bytes = bytes_of(program, step);
	return instruction->modrm_offset && !instruction->has_long_address && instruction->load &&
	       place_of(step) != THREAD_LOCAL_PLACE && !is_constant(program, step) && *bytes != XOP &&
	       pick_spare(used_by(step), 0) != NO_REGISTER;
}

static struct planned_site *add_site(struct emitter *emitter, const struct step *step, struct site site)
{
	APPEND(*emitter->sites, {site, emitter->code->bytes.count, step, NULL, 0});
	return &emitter->sites->items[emitter->sites->count - 1];
}

static void choose_spare(struct site *site, register_set used, register_set live)
{
	site->spare = pick_spare(used, live);
	site->keeps_spare = live & SET_OF(site->spare);
	site->keeps_flags = live & SET_OF(FLAGS);
}

static void lengthen(struct emitter *emitter, struct site *site)
{
	for(; site->length < JUMP_BYTES; site->length++, site->modrm_offset++)
		EMIT(emitter, PREFIX_DS);
}

static enum site_kind kind_of(const struct instruction *instruction)
{
	if(instruction->string_pointers)
		return instruction->string_pointers & SET_OF(RSI) ? SITE_COPY : SITE_FILL;
	return !instruction->store                        ? SITE_READ
	       : instruction->operation.overwrites_memory ? SITE_OVERWRITE
	                                                  : SITE_CHANGE;
}

struct site describe_access(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	struct site site = {.kind = kind_of(instruction),
	                    .length = step->size,
	                    .modrm_offset = instruction->modrm_offset,
	                    .width = instruction->width,
	                    .number = step->sum.number,
	                    .is_stepwise = step->sum.is_stepwise,
	                    .has_uses = step->sum.has_uses,
	                    .goes_on = step->sum.goes_on || step->sum.continues,
	                    .is_shifted = step->traversed_range,
	                    .is_repeated = instruction->repetition == COUNTED};
	choose_spare(&site, used_by(step), step->live);
	return site;
}

void begin_access_site(struct emitter *emitter, const struct step *step)
{
	struct planned_site *planned = add_site(emitter, step, describe_access(step));
	planned->store = step->sum.store ?: step->sum.continues;
	lengthen(emitter, &planned->site);
}

void begin_loop_site(struct emitter *emitter)
{
	add_site(emitter, NULL, (struct site){.kind = SITE_LOOP, .length = JUMP_BYTES});
}

void emit_traversal_site(struct emitter *emitter, unsigned ranges, unsigned spare)
{
	add_site(emitter, NULL,
	         (struct site){.kind = SITE_TRAVERSAL, .length = JUMP_BYTES, .spare = spare, .ranges = ranges});
	emit_padding(emitter, JUMP_BYTES);
}

void begin_destination_site(struct emitter *emitter, const struct step *step, unsigned modrm_offset)
{
	struct planned_site *planned =
	    add_site(emitter, NULL,
	             (struct site){.kind = SITE_READ,
	                           .length = modrm_offset + step->size - step->instruction.modrm_offset,
	                           .modrm_offset = modrm_offset,
	                           .width = sizeof(void *)});
	choose_spare(&planned->site, used_by(step), EVERYTHING);
	lengthen(emitter, &planned->site);
}

void begin_call_site(struct emitter *emitter, const struct step *step, uint32_t wrapper)
{
	add_site(
	    emitter, NULL,
	    (struct site){.kind = step->instruction.flow == FLOW_CALL ? SITE_CALL : SITE_JUMP, .length = step->size})
	    ->wrapper = wrapper;
}

/* A load with a relocation is long enough already, so none has to move. */
void end_save_site(struct emitter *emitter, size_t start, unsigned width, register_set needed)
{
	byte_list *bytes = &emitter->code->bytes;
	uint8_t load[16];
	const size_t length = bytes->count - start;
	memcpy(load, bytes->items + start, length);
	const bool has_rex = (load[0] & 0xf0) == REX;
	bytes->count = start;
	struct planned_site *planned = add_site(emitter, NULL,
	                                        (struct site){.kind = SITE_SAVE,
	                                                      .length = length,
	                                                      .modrm_offset = has_rex + 1 + (load[has_rex] == 0x0f),
	                                                      .width = width});
	choose_spare(&planned->site, needed, EVERYTHING & ~SET_OF(FLAGS));
	lengthen(emitter, &planned->site);
	append_bytes(bytes, load, length);
}

static void emit_step_site(struct emitter *emitter, const struct step *step, enum site_kind kind, unsigned first,
                           unsigned second)
{
	add_site(emitter, step,
	         (struct site){.kind = kind,
	                       .length = JUMP_BYTES,
	                       .addition = step->sum.addition,
	                       .vectors = {first - FIRST_VECTOR, second - FIRST_VECTOR},
	                       .keeps_flags = step[1].live & SET_OF(FLAGS)})
	    ->store = step->sum.adds_to;
	emit_padding(emitter, JUMP_BYTES);
}

void emit_before_addition(struct emitter *emitter, const struct step *step)
{
	const struct operation *operation = &step->instruction.operation;
	if(operation->kind == OPERATION_FUSE)
		emit_step_site(emitter, step, SITE_FACTORS, operation->second, operation->third);
}

void emit_after_addition(struct emitter *emitter, const struct step *step)
{
	emit_step_site(emitter, step, SITE_STEP, step->instruction.operation.target, FIRST_VECTOR);
}

static void emit_outcome_sites(struct emitter *emitter, const struct step *step, enum site_kind kind,
                               const step_list *stores)
{
	const struct site site = {.kind = kind, .length = JUMP_BYTES, .keeps_flags = step->live & SET_OF(FLAGS)};
	foreach(store, *stores) {
		add_site(emitter, step, site)->store = *store;
		emit_padding(emitter, JUMP_BYTES);
	}
}

void emit_after_sums(struct emitter *emitter, const struct step *step)
{
	emit_outcome_sites(emitter, step, SITE_USE, &step->sum.used);
	emit_outcome_sites(emitter, step, SITE_END, &step->sum.ended);
}

/* A store lies near the other parts of its sum, on either side. */
static int32_t distance_to_store(const struct planned_site *part, const struct step *store)
{
	int32_t distance = 0;
	while(part[distance].step != store || part[distance].site.kind >= SITE_FACTORS)
		distance += store < part->step ? -1 : 1;
	return distance;
}

void collect_sites(struct site_tables *tables, const site_list *clone, enum code_version version, uint32_t start)
{
	size_t common = 0;
	foreach(planned, *clone) {
		const bool is_save = planned->site.kind == SITE_SAVE;
		site_list *list = is_save ? &tables->saves : &tables->common;
		if(is_save || version == CODE_TRACKED)
			APPEND(*list, *planned);
		struct site *site = &list->items[is_save ? list->count - 1 : common++].site;
		site->offsets[version - CODE_TRACKED] = start + planned->offset;
		if(version == CODE_TRACKED && planned->store)
			site->link = distance_to_store(planned, planned->store);
	}
}
