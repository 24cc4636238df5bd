#include "rewriter/clone.h"
#include "rewriter/instrument.h"
#include "rewriter/stacks.h"
#include "rewriter/traversals.h"
#include "rewriter/undoable.h"
#include "tracking/model_image.h"

#include <string.h>

enum {
	LOOP_WHILE_UNEQUAL = 0xe0,
	LOOP_WHILE_EQUAL = 0xe1,
	JUMP_IF_NO_COUNT = 0xe3,
	CODE_ALIGNMENT = 16,
	CLONE_ALIGNMENT = 64,
};

/* What a clone keeps about each step. */
struct copy {
	uint32_t turn; /* where the loop that the step opens goes round to */
	uint32_t end;
	uint32_t loop_size; /* in the plain code, of the shortest loop that begins there; or 0 */
	bool needs_long_jump, is_site;
	const struct probe *checks;
};

struct cloner {
	struct program *program;
	struct emitter emitter;
	enum code_version version;
	uint32_t start;
	uint32_t *moved;
	struct copy *copies;
	detour_list detours;
	const struct planned_traversal *shifted; /* whose copy is being written, or NULL */
};

static struct copy *copy_of(const struct cloner *cloner, const struct step *step)
{
	return &cloner->copies[step - cloner->program->steps.items];
}

static uint32_t here(const struct cloner *cloner)
{
	return cloner->start + cloner->emitter.code->bytes.count;
}

/* Of a jump or branch to a step. */
static uint32_t destination_of(const struct cloner *cloner, const struct step *step)
{
	return step->closes_loop ? copy_of(cloner, step->target)->turn : cloner->moved[step->target_position];
}

/* The linker rewrites a call of __tls_get_addr together with the step before it, so nothing may come between them. */
static bool is_watched_transfer(const struct cloner *cloner, const struct step *step)
{
	const struct symbol *symbol = &cloner->program->object->symbols.items[step->target_symbol];
	return cloner->version >= CODE_UNDOABLE &&
	       (step->destination != TO_SYMBOL || strcmp(symbol->name, "__tls_get_addr") != 0);
}

static bool leaves_watch(const struct cloner *cloner, const struct step *step)
{
	if(!is_watched_transfer(cloner, step) || step->destination != TO_SYMBOL)
		return is_watched_transfer(cloner, step) && step->destination == TO_PLAIN;
	const struct import *import = &cloner->program->imports[step->target_symbol];
	return cloner->version == CODE_UNDOABLE ? import->is_unsaved : import->is_opaque;
}

static uint32_t callee_for(const struct cloner *cloner, const struct step *step, const struct import *import)
{
	if(cloner->version == CODE_BARE)
		return step->target_symbol;
	if(!is_watched_transfer(cloner, step))
		return import->tracked;
	return cloner->version == CODE_UNDOABLE ? import->undoable : import->guarded;
}

static bool has_marks(const struct cloner *cloner)
{
	return cloner->version == CODE_TRACKED || cloner->version == CODE_GUARDED || cloner->version == CODE_CHECKED;
}

/* Copies a step from its byte `first` on. What it addresses relative to RIP stays the same. */
static void copy_from(struct cloner *cloner, const struct step *step, unsigned first)
{
	const struct instruction *instruction = &step->instruction;
	struct section *code = cloner->emitter.code;
	const size_t start = code->bytes.count - first;
	append_bytes(&code->bytes, bytes_of(cloner->program, step) + first, step->size - first);

	for(uint32_t i = 0; i < step->relocation_count; i++) {
		struct relocation relocation = step->relocations[i];
		relocation.offset += start - step->position;
		if(step->destination == TO_SYMBOL)
			relocation.symbol = callee_for(cloner, step, &cloner->program->imports[relocation.symbol]);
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

static void emit_long_jump(struct cloner *cloner, uint32_t position)
{
	EMIT(&cloner->emitter, JUMP);
	emit_distance(cloner, position, 4);
}

static void emit_long_branch(struct cloner *cloner, enum condition condition, uint32_t position)
{
	EMIT(&cloner->emitter, 0x0f, LONG_BRANCH | condition);
	emit_distance(cloner, position, 4);
}

/* The opcode of the short form of a conditional branch. */
static uint8_t short_opcode(const struct cloner *cloner, const struct step *step)
{
	const uint8_t *end = bytes_of(cloner->program, step) + step->size;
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
	append_bytes(&emitter->code->bytes, bytes_of(cloner->program, step), step->size - 1);
	EMIT(emitter, 2);
	return emit_jump_ahead(emitter, SHORT_JUMP);
}

static void emit_long_transfer(struct cloner *cloner, const struct step *step)
{
	if(leaves_watch(cloner, step))
		emit_unknown_access(&cloner->emitter, step);
	if(has_marks(cloner) && leaves_tracking(cloner->program, step))
		emit_unseen_write(&cloner->emitter);
	if(step->destination == TO_SYMBOL) {
		const uint32_t wrapper = cloner->program->imports[step->target_symbol].mirrored;
		if(wrapper && step->instruction.flow != FLOW_BRANCH)
			begin_call_site(&cloner->emitter, step, wrapper);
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

	if(is_ordinary && !copy_of(cloner, step)->needs_long_jump) {
		EMIT(emitter, flow == FLOW_JUMP ? SHORT_JUMP : short_opcode(cloner, step));
		emit_distance(cloner, destination_of(cloner, step), 1);
	} else if(flow != FLOW_BRANCH) {
		emit_long_transfer(cloner, step);
	} else if(is_ordinary) {
		emit_long_branch(cloner, short_opcode(cloner, step) & 0xf, destination_of(cloner, step));
	} else {
		const size_t not_taken = emit_if_taken(cloner, step);
		emit_long_transfer(cloner, step);
		land_jump(emitter, not_taken);
	}
}

/* Turns `call *operand` or `jmp *operand` into `mov operand, %r11`. */
static void emit_load_of_destination(struct cloner *cloner, const struct step *step)
{
	const uint8_t *bytes = bytes_of(cloner->program, step);
	const unsigned modrm_offset = step->instruction.modrm_offset;
	uint8_t extensions = 0;
	if(copy_of(cloner, step)->is_site)
		begin_destination_site(&cloner->emitter, step, 2);
	for(unsigned i = 0; i + 1 < modrm_offset; i++) {
		if(bytes[i] == PREFIX_FS)
			EMIT(&cloner->emitter, bytes[i]);
		extensions = (bytes[i] & 0xf0) == 0x40 ? bytes[i] & 3 : 0;
	}
	EMIT(&cloner->emitter, 0x4c | extensions, MOVE_FROM_MEMORY, (bytes[modrm_offset] & 0xc7) | (R11 & 7) << 3);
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
		emit_save(emitter, R11, SPILL_FIRST);
	emit_load_of_destination(cloner, step);
	emit_transfer(emitter, is_call ? CALL : JUMP,
	              (must_preserve ? emitter->dispatch_preserving : emitter->dispatch)[cloner->version]);
}

/* How far `repe cmps` and its kin read depends on what they find, so they run and are checked an element at a time. */
static void emit_checked_search(struct cloner *cloner, const struct step *step)
{
	struct emitter *emitter = &cloner->emitter;
	const size_t if_empty = emit_jump_ahead(emitter, JUMP_IF_NO_COUNT);
	emit_checks(emitter, copy_of(cloner, step)->checks, step->live & ~SET_OF(FLAGS));
	if(step->instruction.width == 8)
		EMIT(emitter, REX_WIDE);
	if(step->instruction.width == 2)
		EMIT(emitter, PREFIX_OPERAND_16);
	EMIT(emitter, bytes_of(cloner->program, step)[step->size - 1]);
	EMIT(emitter, step->instruction.repetition == WHILE_EQUAL ? LOOP_WHILE_EQUAL : LOOP_WHILE_UNEQUAL,
	     if_empty - (emitter->code->bytes.count + 2));
	land_jump(emitter, if_empty);
}

static void emit_marks_of(struct emitter *emitter, const struct step *step)
{
	if(step->marks)
		emit_marks(emitter, step->marks, step->live);
	if(step->verdict == FORCES_FULL_LOG)
		emit_unseen_write(emitter);
	if(step->string)
		emit_range_marks(emitter, step->string, step->live);
}

static void emit_saves_of(struct cloner *cloner, const struct step *step)
{
	if(step->saves)
		emit_saves(&cloner->emitter, step->saves, step->live, &cloner->detours);
	if(step->saves_heap)
		emit_unknown_access(&cloner->emitter, step);
	if(step->string)
		emit_range_save(&cloner->emitter, step->string, step->live);
}

static void emit_before_loop(struct cloner *cloner, const struct step *step)
{
	struct emitter *emitter = &cloner->emitter;
	const struct loop *loop = step->loop;
	if(cloner->version == CODE_UNMARKED || cloner->version == CODE_BARE)
		return;
	if(loop->marks && has_marks(cloner))
		emit_marks(emitter, loop->marks, step->live);
	else if(loop->marks)
		emit_saves(emitter, loop->marks, step->live, &cloner->detours);
	for(const struct range *range = loop->ranges; range; range = range->next)
		(has_marks(cloner) ? emit_range_marks : emit_range_save)(emitter, range, step->live);
	if(!step->traversal)
		emit_padding(emitter, -here(cloner) % CODE_ALIGNMENT);
}

static void emit_copy(struct cloner *cloner, const struct step *step)
{
	if(step->sum.adds_to)
		emit_before_addition(&cloner->emitter, step);
	if(copy_of(cloner, step)->is_site)
		begin_access_site(&cloner->emitter, step);
	copy_from(cloner, step, 0);
	if(step->sum.adds_to)
		emit_after_addition(&cloner->emitter, step);
}

static void emit_step(struct cloner *cloner, const struct step *step)
{
	const struct probe *checks = copy_of(cloner, step)->checks;
	const bool searches = checks && checks->access != ACCESS_UNKNOWN && step->instruction.repetition >= WHILE_EQUAL;
	emit_after_sums(&cloner->emitter, step);
	if(checks && !searches)
		emit_checks(&cloner->emitter, checks, step->live);
	if(step->guards && (cloner->version == CODE_GUARDED || cloner->version == CODE_UNMARKED))
		emit_guards(&cloner->emitter, step->guards, step->live, &cloner->detours);
	if(step->may_switch_stack && cloner->version != CODE_BARE)
		emit_test_of_stack(&cloner->emitter, step, has_marks(cloner), cloner->version >= CODE_UNDOABLE);
	if(has_marks(cloner))
		emit_marks_of(&cloner->emitter, step);
	if(cloner->version == CODE_UNDOABLE)
		emit_saves_of(cloner, step);

	if(searches)
		emit_checked_search(cloner, step);
	else if(step->destination == TO_POINTER)
		emit_indirect_transfer(cloner, step);
	else if(step->destination != TO_NOWHERE)
		emit_direct_transfer(cloner, step);
	else if(cloner->shifted && step->traversed_range)
		emit_shifted_access(&cloner->emitter, cloner->shifted, step);
	else if(!step->instruction.padding)
		emit_copy(cloner, step);
}

/* The compiler's padding is dropped, and what it aligned is aligned again. */
static bool wants_alignment(const struct step *step)
{
	if(step->position % CODE_ALIGNMENT || !step->is_entry)
		return false;
	return step == step->function->steps || step[-1].instruction.padding;
}

/* A short loop can take twice as long if it lies in two cache lines. */
static size_t padding_before(const struct cloner *cloner, const struct step *step)
{
	const uint32_t size = copy_of(cloner, step)->loop_size;
	const uint32_t padding = wants_alignment(step) ? -here(cloner) % CODE_ALIGNMENT : 0;
	const bool would_straddle = size <= CACHE_LINE / 2 && (here(cloner) + padding) % CACHE_LINE + size > CACHE_LINE;
	return would_straddle ? -here(cloner) % CACHE_LINE : padding;
}

static void emit_shifted_copy(struct cloner *cloner, const struct planned_traversal *traversal)
{
	struct emitter *emitter = &cloner->emitter;
	const struct counted_loop *loop = &traversal->loop;
	const uint32_t original = copy_of(cloner, loop->first)->turn;
	begin_loop_site(emitter);
	emit_long_jump(cloner, original);
	if(loop->bound_source)
		copy_from(cloner, loop->bound_source, 0);
	emit_long_branch(cloner, emit_count_of_traversal(emitter, traversal), original);
	emit_long_branch(cloner, emit_request_for_traversal(emitter, traversal), original);
	emit_start_of_cursors(emitter, traversal);

	emit_padding(emitter, -here(cloner) % CODE_ALIGNMENT);
	const uint32_t turn = here(cloner);
	cloner->shifted = traversal;
	for(const struct step *step = loop->first; step < loop->branch; step++) {
		if(step + 1 == loop->branch)
			emit_advance_of_cursors(emitter, traversal);
		emit_step(cloner, step);
	}
	cloner->shifted = NULL;
	emit_long_branch(cloner, IF_UNEQUAL, turn);
	emit_end_of_traversal(emitter);
	emit_long_jump(cloner, copy_of(cloner, loop->branch)->end);
	emit_padding(emitter, -here(cloner) % CODE_ALIGNMENT);
	emit_padding(emitter, padding_before(cloner, loop->first));
}

/* A function's detours follow it, so that they bear its name. */
static void end_function(struct cloner *cloner, const struct step *last)
{
	struct emitter *emitter = &cloner->emitter;
	const uint32_t end = last->function->end;
	if(end == cloner->program->size) {
		EMIT(emitter, 0x0f, 0x0b); /* ud2, for a last function that never returns from a call */
	} else if(cloner->detours.count && falls_through(last)) {
		emit_long_jump(cloner, cloner->moved[end]);
	}
	emit_detours(emitter, &cloner->detours);
	cloner->moved[end] = here(cloner);
}

/* Jumps aim at where the previous pass put their destinations. */
static void emit_pass(struct cloner *cloner)
{
	struct section *code = cloner->emitter.code;
	code->bytes.count = code->relocations.count = cloner->emitter.sites->count = 0;
	foreach(step, cloner->program->steps) {
		if(!step->traversal || step == step->function->steps)
			emit_padding(&cloner->emitter, padding_before(cloner, step));
		cloner->moved[step->position] = here(cloner);
		if(step->loop)
			emit_before_loop(cloner, step);
		if(step->traversal)
			emit_shifted_copy(cloner, step->traversal);
		copy_of(cloner, step)->turn = here(cloner);
		emit_step(cloner, step);
		copy_of(cloner, step)->end = here(cloner);
		for(uint32_t inside = 1; inside < step->size; inside++)
			cloner->moved[step->position + inside] = here(cloner);
		if(step + 1 == step->function->steps_end)
			end_function(cloner, step);
	}
}

/* Jumps only ever grow, so the layout settles. */
static bool lengthen_jumps(struct cloner *cloner)
{
	bool lengthened = false;
	foreach(step, cloner->program->steps) {
		struct copy *copy = copy_of(cloner, step);
		if(step->destination != TO_STEP || copy->needs_long_jump)
			continue;
		const int32_t distance = destination_of(cloner, step) - copy->end;
		copy->needs_long_jump = distance != (int8_t)distance;
		lengthened |= copy->needs_long_jump;
	}
	return lengthened;
}

static struct cloner make_clone(struct program *program, enum code_version version, struct emitter emitter,
                                uint32_t after)
{
	emitter.code = allocate(1, sizeof *emitter.code);
	emitter.sites = allocate(1, sizeof *emitter.sites);
	struct cloner cloner = {
	    .program = program,
	    .version = version,
	    .emitter = emitter,
	    .start = (after / CLONE_ALIGNMENT + 1) * CLONE_ALIGNMENT,
	    .moved = allocate(program->size + 1, sizeof *cloner.moved),
	    .copies = allocate(program->steps.count, sizeof *cloner.copies),
	};
	foreach(step, program->steps) {
		if(step->target && step->target <= step && step->instruction.flow == FLOW_BRANCH &&
		   !copy_of(&cloner, step->target)->loop_size)
			copy_of(&cloner, step->target)->loop_size =
			    step->position + step->size - step->target->position;
		copy_of(&cloner, step)->is_site = is_site(program, step);
		copy_of(&cloner, step)->checks = version == CODE_CHECKED ? probes_of(step) : NULL;
	}
	do
		emit_pass(&cloner);
	while(lengthen_jumps(&cloner));
	emit_pass(&cloner);
	return cloner;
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

static void describe(const struct cloner *cloner)
{
	static const char *const suffixes[] = {
	    [CODE_TRACKED] = "tracked", [CODE_BARE] = "bare",       [CODE_UNDOABLE] = "undoable",
	    [CODE_GUARDED] = "guarded", [CODE_CHECKED] = "checked", [CODE_UNMARKED] = "unmarked"};
	const struct program *program = cloner->program;
	const uint32_t *moved = cloner->moved;
	foreach(function, program->functions)
		object_add_symbol(program->object,
		                  (struct symbol){text_of("%s.%s", function->name, suffixes[cloner->version]),
		                                  moved[function->start], moved[function->end] - moved[function->start],
		                                  program->text_index, .type = STT_FUNC});
	foreach(frame, program->frames)
		frame_append_moved(program->object, frame, cloner->emitter.text, moved);
}

struct clones clone_program(struct program *program)
{
	const struct emitter emitter = emitter_for(program);
	struct clones clones = {.text_symbol = emitter.text};
	struct cloner cloners[CODE_VERSIONS];
	uint32_t end = program->size;
	for(int version = CODE_TRACKED; version < CODE_VERSIONS; version++) {
		cloners[version] = make_clone(program, version, emitter, end);
		end = here(&cloners[version]);
	}
	for(int version = CODE_TRACKED; version < CODE_VERSIONS; version++) {
		append_to_text(&cloners[version]);
		describe(&cloners[version]);
		clones.moved[version] = cloners[version].moved;
		collect_sites(&clones.sites, cloners[version].emitter.sites, version, cloners[version].start);
	}
	return clones;
}
