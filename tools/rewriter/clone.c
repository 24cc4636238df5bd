#include "rewriter/clone.h"
#include "rewriter/instrument.h"

#include <string.h>

enum {
	CALL = 0xe8,
	JUMP = 0xe9,
	SHORT_JUMP = 0xeb,
	SHORT_BRANCH = 0x70, /* plus the condition */
	LONG_BRANCH = 0x80,  /* the same, after 0x0f */
	CODE_ALIGNMENT = 16,
	CLONE_ALIGNMENT = 64,
};

struct cloner {
	struct program *program;
	struct emitter emitter;
	uint32_t start;
	uint32_t *moved;
	uint32_t *ends; /* of each step's copy */
};

static uint32_t here(const struct cloner *cloner)
{
	return cloner->start + cloner->emitter.code->bytes.count;
}

static const uint8_t *bytes_of(const struct cloner *cloner, const struct step *step)
{
	return cloner->program->text->bytes.items + step->position;
}

/* Copies a step from its byte `first` on. What it addresses relative to RIP stays the same. */
static void copy_from(struct cloner *cloner, const struct step *step, unsigned first)
{
	const struct instruction *instruction = &step->instruction;
	struct section *code = cloner->emitter.code;
	const size_t start = code->bytes.count - first;
	append_bytes(&code->bytes, bytes_of(cloner, step) + first, step->size - first);

	for(uint32_t i = 0; i < step->relocation_count; i++) {
		struct relocation relocation = step->relocations[i];
		relocation.offset += start - step->position;
		if(step->destination == TO_SYMBOL)
			relocation.symbol = cloner->program->imports[relocation.symbol].tracked;
		APPEND(code->relocations, relocation);
	}
	if(instruction->rip_relative && !step_relocation(step, instruction->displacement_offset)) {
		const uint32_t displacement =
		    step->position + step->size + instruction->address.displacement - here(cloner);
		memcpy(code->bytes.items + start + instruction->displacement_offset, &displacement,
		       sizeof displacement);
	}
}

static void emit_distance(struct cloner *cloner, uint32_t position, size_t size)
{
	append_number(&cloner->emitter.code->bytes, position - (here(cloner) + size), size);
}

/* The opcode of the short form of a conditional branch. */
static uint8_t short_opcode(const struct cloner *cloner, const struct step *step)
{
	const uint8_t *end = bytes_of(cloner, step) + step->size;
	const bool is_long = step->size >= 6 && end[-6] == 0x0f;
	return is_long ? SHORT_BRANCH | (end[-5] & 0xf) : end[-2];
}

/* loop and jrcxz have no long form. */
static bool has_long_form(const struct cloner *cloner, const struct step *step)
{
	return step->instruction.flow != FLOW_BRANCH || (short_opcode(cloner, step) & 0xf0) == SHORT_BRANCH;
}

/* Starts code that runs only if the branch is taken. The caller lands the returned jump behind it. */
static size_t emit_if_taken(struct cloner *cloner, const struct step *step)
{
	struct emitter *emitter = &cloner->emitter;
	if(has_long_form(cloner, step))
		return emit_jump_ahead(emitter, short_opcode(cloner, step) ^ 1);
	append_bytes(&emitter->code->bytes, bytes_of(cloner, step), step->size - 1);
	EMIT(emitter, 2);
	return emit_jump_ahead(emitter, SHORT_JUMP);
}

static void emit_long_transfer(struct cloner *cloner, const struct step *step)
{
	if(leaves_tracking(cloner->program, step))
		emit_unseen_write(&cloner->emitter);
	if(step->destination == TO_SYMBOL) {
		copy_from(cloner, step, 0);
		return;
	}
	EMIT(&cloner->emitter, step->instruction.flow == FLOW_CALL ? CALL : JUMP);
	emit_distance(cloner, step->target ? cloner->moved[step->target_position] : step->target_position, 4);
}

static void emit_direct_transfer(struct cloner *cloner, const struct step *step)
{
	struct emitter *emitter = &cloner->emitter;
	const enum flow flow = step->instruction.flow;
	const bool is_ordinary = step->destination == TO_STEP && flow != FLOW_CALL && has_long_form(cloner, step);

	if(is_ordinary && !step->needs_long_jump) {
		EMIT(emitter, flow == FLOW_JUMP ? SHORT_JUMP : short_opcode(cloner, step));
		emit_distance(cloner, cloner->moved[step->target_position], 1);
	} else if(flow != FLOW_BRANCH) {
		emit_long_transfer(cloner, step);
	} else if(is_ordinary) {
		EMIT(emitter, 0x0f, LONG_BRANCH | (short_opcode(cloner, step) & 0xf));
		emit_distance(cloner, cloner->moved[step->target_position], 4);
	} else {
		const size_t not_taken = emit_if_taken(cloner, step);
		emit_long_transfer(cloner, step);
		land_jump(emitter, not_taken);
	}
}

/* Turns `call *operand` or `jmp *operand` into `mov operand, %r11`. */
static void emit_load_of_destination(struct cloner *cloner, const struct step *step)
{
	const uint8_t *bytes = bytes_of(cloner, step);
	const unsigned modrm_offset = step->instruction.modrm_offset;
	uint8_t extensions = 0;
	for(unsigned i = 0; i + 1 < modrm_offset; i++) {
		if(bytes[i] == 0x64) /* FS */
			EMIT(&cloner->emitter, bytes[i]);
		extensions = (bytes[i] & 0xf0) == 0x40 ? bytes[i] & 3 : 0;
	}
	EMIT(&cloner->emitter, 0x4c | extensions, 0x8b, (bytes[modrm_offset] & 0xc7) | (R11 & 7) << 3);
	copy_from(cloner, step, modrm_offset + 1);
}

static void emit_indirect_transfer(struct cloner *cloner, const struct step *step)
{
	struct emitter *emitter = &cloner->emitter;
	const struct function *family = family_of(step->function);
	const bool is_call = step->instruction.flow == FLOW_CALL;
	const bool must_preserve = !is_call && (family->computes_labels ||
	                                        family->live_at_labels & (SET_OF(R10) | SET_OF(R11) | SET_OF(FLAGS)));

	if(must_preserve)
		emit_spill_for_dispatch(emitter);
	emit_load_of_destination(cloner, step);
	EMIT(emitter, is_call ? CALL : JUMP);
	section_append_reference(emitter->code, R_X86_64_PLT32,
	                         must_preserve ? emitter->dispatch_preserving : emitter->dispatch, -4, 4);
}

static void emit_step(struct cloner *cloner, const struct step *step)
{
	if(step->marks)
		emit_marks(&cloner->emitter, step->marks, step->live);
	if(step->verdict == FORCES_FULL_LOG)
		emit_unseen_write(&cloner->emitter);
	if(step->verdict == MARKED && step->instruction.store == STORE_REPEATED)
		emit_string_marks(&cloner->emitter, step->instruction.width, step->live);

	if(step->destination == TO_POINTER)
		emit_indirect_transfer(cloner, step);
	else if(step->destination != TO_NOWHERE)
		emit_direct_transfer(cloner, step);
	else if(!step->instruction.padding)
		copy_from(cloner, step, 0);
}

/* The compiler's padding is dropped, and what it aligned is aligned again. */
static bool wants_alignment(const struct step *step)
{
	if(step->position % CODE_ALIGNMENT || !step->is_entry)
		return false;
	return step == step->function->steps || step[-1].instruction.padding;
}

/* Jumps aim at where the previous pass put their destinations. */
static void emit_pass(struct cloner *cloner)
{
	const struct program *program = cloner->program;
	struct section *code = cloner->emitter.code;
	code->bytes.count = code->relocations.count = 0;
	for(size_t i = 0; i < program->steps.count; i++) {
		const struct step *step = &program->steps.items[i];
		if(wants_alignment(step))
			emit_padding(&cloner->emitter, -here(cloner) % CODE_ALIGNMENT);
		cloner->moved[step->position] = here(cloner);
		emit_step(cloner, step);
		cloner->ends[i] = here(cloner);
		for(uint32_t inside = 1; inside <= step->size; inside++)
			cloner->moved[step->position + inside] = here(cloner);
	}
	EMIT(&cloner->emitter, 0x0f, 0x0b); /* ud2, for a last function that never returns from a call */
}

/* Jumps only ever grow, so the layout settles. */
static bool lengthen_jumps(struct cloner *cloner)
{
	bool lengthened = false;
	for(size_t i = 0; i < cloner->program->steps.count; i++) {
		struct step *step = &cloner->program->steps.items[i];
		if(step->destination != TO_STEP || step->needs_long_jump)
			continue;
		const int32_t distance = cloner->moved[step->target_position] - cloner->ends[i];
		step->needs_long_jump = distance != (int8_t)distance;
		lengthened |= step->needs_long_jump;
	}
	return lengthened;
}

static void append_to_text(const struct cloner *cloner)
{
	struct section *text = cloner->program->text;
	const struct section *code = cloner->emitter.code;
	emit_padding(&(struct emitter){.code = text}, cloner->start - text->bytes.count);
	append_bytes(&text->bytes, code->bytes.items, code->bytes.count);
	foreach(relocation, code->relocations) {
		relocation->offset += cloner->start;
		APPEND(text->relocations, *relocation);
	}
	if(text->header.sh_addralign < CLONE_ALIGNMENT)
		text->header.sh_addralign = CLONE_ALIGNMENT;
}

static struct clone describe(struct program *program, uint32_t *moved)
{
	const struct clone clone = {
	    object_add_symbol(program->object,
	                      (struct symbol){"", .section = program->text_index, .type = STT_SECTION}),
	    moved};
	foreach(function, program->functions)
		object_add_symbol(program->object,
		                  (struct symbol){text_of("%s.tracked", function->name), moved[function->start],
		                                  moved[function->end] - moved[function->start], program->text_index,
		                                  .type = STT_FUNC});
	foreach(frame, program->frames)
		frame_append_moved(program->object, frame, clone.text_symbol, moved);
	return clone;
}

struct clone clone_program(struct program *program)
{
	struct cloner cloner = {
	    .program = program,
	    .emitter = emitter_for(program->object, allocate(1, sizeof(struct section))),
	    .start = (program->size / CLONE_ALIGNMENT + 1) * CLONE_ALIGNMENT,
	    .moved = allocate(program->size + 1, sizeof *cloner.moved),
	    .ends = allocate(program->steps.count, sizeof *cloner.ends),
	};
	do
		emit_pass(&cloner);
	while(lengthen_jumps(&cloner));
	emit_pass(&cloner);
	append_to_text(&cloner);
	return describe(program, cloner.moved);
}
