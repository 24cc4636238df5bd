#include "rewriter/program.h"

#include "rewriter/stacks.h"

#include <string.h>

enum { LARGEST_CODE = 1 << 25 }; /* so that all versions stay within reach of 32-bit displacements */

bool is_relative(const struct relocation *relocation)
{
	switch(relocation->type) {
	case R_X86_64_PC32:
	case R_X86_64_PLT32:
	case R_X86_64_GOTPC32:
	case R_X86_64_GOTPCREL:
	case R_X86_64_GOTPCRELX:
	case R_X86_64_REX_GOTPCRELX:
	case R_X86_64_GOTTPOFF:
	case R_X86_64_TLSGD:
	case R_X86_64_TLSLD:
	case R_X86_64_GOTPC32_TLSDESC:
		return true;
	default:
		return false;
	}
}

bool names_slot(const struct relocation *relocation)
{
	const uint32_t type = relocation->type;
	return type == R_X86_64_GOTPCREL || type == R_X86_64_GOTPCRELX || type == R_X86_64_REX_GOTPCRELX;
}

static bool is_absolute(const struct relocation *relocation)
{
	switch(relocation->type) {
	case R_X86_64_64:
	case R_X86_64_32:
	case R_X86_64_32S:
	case R_X86_64_GOTOFF64:
	case R_X86_64_TPOFF32:
	case R_X86_64_DTPOFF32:
	case R_X86_64_TLSDESC_CALL:
		return true;
	default:
		return false;
	}
}

const struct relocation *step_relocation(const struct step *step, unsigned offset)
{
	for(uint32_t i = 0; i < step->relocation_count; i++)
		if(step->relocations[i].offset == step->position + offset)
			return &step->relocations[i];
	return NULL;
}

struct step *program_step_at(const struct program *program, uint64_t position)
{
	if(position >= program->size)
		return NULL;
	size_t low = 0, high = program->steps.count;
	while(high - low > 1) {
		const size_t middle = (low + high) / 2;
		if(program->steps.items[middle].position <= position)
			low = middle;
		else
			high = middle;
	}
	return &program->steps.items[low];
}

bool is_derived_from(const struct function *function, const char *name)
{
	return starts_with(function->name, name) && strchr(".", function->name[strlen(name)]);
}

/* Among functions that start together, the one with the most useful name comes first. */
static int compare_functions(const void *left_function, const void *right_function)
{
	const struct function *left = left_function, *right = right_function;
	if(left->start != right->start)
		return COMPARE(left->start, right->start);
	if(!left->name || !right->name)
		return COMPARE(!left->name, !right->name);
	const size_t left_length = strlen(left->name), right_length = strlen(right->name);
	return left_length != right_length ? COMPARE(left_length, right_length) : strcmp(left->name, right->name);
}

static void collect_functions(struct program *program)
{
	foreach(symbol, program->object->symbols) {
		const bool names_code = symbol->type == STT_FUNC || symbol->binding != STB_LOCAL;
		if(symbol->section != program->text_index || !names_code)
			continue;
		if(symbol->value > program->size || symbol->size > program->size - symbol->value)
			object_is_damaged(program->object, "a function lies outside its section");
		APPEND(program->functions,
		       {.name = symbol->name,
		        .start = symbol->value,
		        .declared_end = symbol->size ? symbol->value + symbol->size : program->size});
	}
	foreach(frame, program->frames)
		APPEND(program->functions, {.start = frame->start, .declared_end = frame->end});
	APPEND(program->functions, {.start = 0, .declared_end = program->size});
	SORT(program->functions, compare_functions);
}

/* Cuts the code into functions, each of which runs up to the next. */
static void find_functions(struct program *program)
{
	collect_functions(program);
	struct function *functions = program->functions.items;
	size_t count = 0;
	foreach(function, program->functions)
		if(function->start < program->size && (!count || functions[count - 1].start != function->start))
			functions[count++] = *function;
	program->functions.count = count;
	for(size_t i = 0; i < count; i++) {
		functions[i].end = i + 1 < count ? functions[i + 1].start : program->size;
		functions[i].relative = &functions[i];
		if(!functions[i].name)
			functions[i].name = text_of("code_at_%#x", functions[i].start);
	}
}

static bool is_direct_transfer(const struct instruction *instruction)
{
	const enum flow flow = instruction->flow;
	return (flow == FLOW_BRANCH || flow == FLOW_JUMP || flow == FLOW_CALL) && !instruction->indirect;
}

static bool can_move_relocation(const struct step *step, const struct relocation *relocation)
{
	const struct instruction *instruction = &step->instruction;
	const unsigned offset = relocation->offset - step->position;
	if(is_direct_transfer(instruction))
		return offset && offset + 4 == step->size &&
		       (relocation->type == R_X86_64_PC32 || relocation->type == R_X86_64_PLT32);
	if(instruction->rip_relative && offset == instruction->displacement_offset)
		return is_relative(relocation);
	return is_absolute(relocation);
}

/* Why a copy of the step would not work elsewhere, or NULL. */
static const char *obstacle_in(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	if(instruction->flow == FLOW_UNSUPPORTED)
		return "an instruction that tracking does not support";
	for(uint32_t i = 0; i < step->relocation_count; i++)
		if(!can_move_relocation(step, &step->relocations[i]))
			return "a relocation that cannot be moved";
	const int64_t target = (int64_t)step->position + step->size + instruction->distance;
	if(instruction->flow == FLOW_CALL && !instruction->indirect && !step->relocation_count &&
	   target > step->function->start && target < step->function->end)
		return "a call into its own body";
	return NULL;
}

static const char *decode_step(const struct program *program, struct step *step)
{
	const struct section *text = program->text;
	if(!instruction_decode(&step->instruction, text->bytes.items + step->position,
	                       step->function->end - step->position))
		return "an instruction that Capstone cannot decode";
	step->size = step->instruction.length;
	const size_t first = section_first_relocation(text, step->position);
	step->relocation_count = section_first_relocation(text, step->position + step->size) - first;
	if(step->relocation_count) {
		step->relocations = &text->relocations.items[first];
		step->instruction.padding = false;
	}
	return obstacle_in(step);
}

static void leave_plain(struct program *program, struct function *function, uint32_t position)
{
	APPEND(program->steps, {.instruction = {.flow = FLOW_JUMP, .copy = NO_REGISTER},
	                        .position = position,
	                        .size = function->end - position,
	                        .function = function,
	                        .destination = TO_PLAIN,
	                        .target_position = position});
}

static void decode_function(struct program *program, struct function *function)
{
	const size_t first_step = program->steps.count;
	if(function->fallback) {
		leave_plain(program, function, function->start);
		return;
	}
	for(uint32_t position = function->start; position < function->end;) {
		struct step step = {.position = position, .function = function};
		const char *obstacle = decode_step(program, &step);
		if(obstacle && position < function->declared_end) {
			function->fallback = text_of("%s at +%#x", obstacle, position - function->start);
			program->steps.count = first_step;
			position = function->start;
		}
		if(obstacle) {
			leave_plain(program, function, position);
			return;
		}
		APPEND(program->steps, step);
		position += step.size;
	}
}

static void note_handlers(struct program *program, const struct frame *frame)
{
	struct function *functions = program->functions.items;
	size_t low = 0;
	for(size_t high = program->functions.count; high - low > 1;) {
		const size_t middle = (low + high) / 2;
		*(functions[middle].start <= frame->start ? &low : &high) = middle;
	}
	for(size_t i = low; i < program->functions.count && functions[i].start < frame->end; i++) {
		functions[i].has_handlers = true;
		if(!frame->handlers.is_understood) /* an unwinder would not find the handlers of the clone */
			functions[i].fallback = "an exception table in an unusual form";
	}
}

static void find_frame_pointers(struct program *program, const struct frame *frame)
{
	const struct step *steps_end = program->steps.items + program->steps.count;
	for(size_t i = 0; i < frame->rules.count; i++) {
		const struct frame_rule *rule = &frame->rules.items[i];
		const uint32_t end = i + 1 < frame->rules.count ? rule[1].position : frame->end;
		struct step *step = rule->has_frame_pointer ? program_step_at(program, rule->position) : NULL;
		for(; step && step < steps_end && step->position < end; step++)
			step->has_frame_pointer = true;
	}
}

static void find_text(struct program *program)
{
	program->text_index = object_find_section(program->object, ".text");
	if(!program->text_index)
		program->text_index = object_add_section(program->object, ".text", SHF_ALLOC | SHF_EXECINSTR);
	program->text = program->object->sections.items[program->text_index];
	if(program->text->header.sh_type != SHT_PROGBITS || program->text->header.sh_flags & SHF_COMPRESSED)
		object_is_damaged(program->object, "its .text section holds no code");
	if(program->text->bytes.count > LARGEST_CODE)
		fail("the model has more than %d MB of code, too much to rewrite", LARGEST_CODE >> 20);
	program->size = program->text->bytes.count;
}

struct program *program_decode(struct object *model, const struct object *runtime, const word_list *assumed_pure)
{
	struct program *program = allocate(1, sizeof *program);
	program->object = model;
	program->import_count = model->symbols.count;
	program->imports = imports_resolve(model, runtime, assumed_pure);
	find_text(program);
	program->frames = frames_read(model, program->text_index);
	find_functions(program);
	foreach(frame, program->frames)
		if(frame->has_handlers)
			note_handlers(program, frame);
	foreach(function, program->functions)
		decode_function(program, function);
	foreach(step, program->steps) {
		if(step->position == step->function->start)
			step->function->steps = step;
		step->function->steps_end = step + 1;
	}
	foreach(frame, program->frames)
		find_frame_pointers(program, frame);
	foreach(function, program->functions)
		find_stack_switches(function);
	return program;
}
