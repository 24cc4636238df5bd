/* Finds where each transfer goes, and each place where control can enter.
 *
 * Jump tables and labels keep their plain addresses, which tracked code translates as it jumps. So they need not be
 * understood exactly: it is enough to know which steps an indirect jump may reach.
 */
#include "rewriter/program.h"

/* A place in the data that code names. If pointers to code follow, it may be that function's jump table. */
struct table {
	uint16_t section;
	uint64_t offset;
	struct function *user;
};

typedef LIST(struct table) table_list;

struct function *family_of(struct function *function)
{
	while(function->relative != function)
		function = function->relative = function->relative->relative;
	return function;
}

static void join(struct function *left, struct function *right)
{
	struct function *head = family_of(left), *other = family_of(right);
	head->computes_labels |= other->computes_labels;
	head->jumps_indirectly |= other->jumps_indirectly;
	other->relative = head;
}

static struct step *step_starting_at(const struct program *program, uint64_t position)
{
	struct step *step = program_step_at(program, position);
	return step && step->position == position ? step : NULL;
}

static bool is_in_text(const struct program *program, const struct symbol *symbol)
{
	return symbol->section == program->text_index && symbol->type != STT_GNU_IFUNC;
}

uint64_t referenced_offset(const struct program *program, const struct step *step, const struct relocation *relocation)
{
	const uint64_t to_end = is_relative(relocation) ? step->position + step->size - relocation->offset : 0;
	return program->object->symbols.items[relocation->symbol].value + relocation->addend + to_end;
}

static void aim_at_position(struct program *program, struct step *step, uint64_t position)
{
	if(position > program->size)
		object_is_damaged(program->object, "a jump leads outside the code");
	step->target_position = position;
	step->target = step_starting_at(program, position);
	step->destination = step->target ? TO_STEP : TO_PLAIN;
	if(!step->target)
		return;
	step->target->is_entry = true;
	if(step->instruction.flow != FLOW_CALL)
		join(step->function, step->target->function);
	else
		step->target->is_open = true;
}

/* The relocation that names the destination of a transfer. A call through the global offset table has one too. */
static const struct relocation *destination_relocation(const struct step *step)
{
	const struct relocation *relocation = step->relocations;
	if(!relocation || !step->instruction.indirect)
		return relocation;
	return names_slot(relocation) ? relocation : NULL;
}

static void find_destination(struct program *program, struct step *step)
{
	const struct relocation *relocation = destination_relocation(step);
	if(relocation && is_in_text(program, &program->object->symbols.items[relocation->symbol])) {
		aim_at_position(program, step, referenced_offset(program, step, relocation));
	} else if(relocation) {
		step->destination = TO_SYMBOL;
		step->target_symbol = relocation->symbol;
	} else if(step->relocations && step->relocations->type == R_X86_64_TLSDESC_CALL) {
		/* It returns the offset of a thread-local variable in RAX, and keeps every other register. */
		step->instruction.flow = FLOW_NEXT;
	} else if(step->instruction.indirect) {
		step->destination = TO_POINTER;
		family_of(step->function)->jumps_indirectly |= step->instruction.flow == FLOW_JUMP;
	} else {
		aim_at_position(program, step, (uint64_t)step->position + step->size + step->instruction.distance);
	}
}

static void point_to(struct step *step)
{
	if(step)
		step->is_entry = step->is_open = step->is_pointed_to = true;
}

/* Code that takes the address of a label can add a distance to it, which leaves no trace in the object file. */
static void take_code_address(struct program *program, const struct step *step, uint64_t position)
{
	const struct step *holder = program_step_at(program, position);
	point_to(step_starting_at(program, position));
	if(holder && (holder->function == step->function || position != holder->function->start)) {
		join(step->function, holder->function);
		family_of(step->function)->computes_labels = true;
	}
}

static void find_addresses_in_step(struct program *program, const struct step *step, table_list *tables)
{
	const struct instruction *instruction = &step->instruction;
	if(instruction->rip_relative && !step_relocation(step, instruction->displacement_offset))
		take_code_address(program, step,
		                  (uint64_t)step->position + step->size + instruction->address.displacement);
	for(uint32_t i = 0; i < step->relocation_count; i++) {
		const struct relocation *relocation = &step->relocations[i];
		const struct symbol *symbol = &program->object->symbols.items[relocation->symbol];
		const uint64_t offset = referenced_offset(program, step, relocation);
		if(is_in_text(program, symbol))
			take_code_address(program, step, offset);
		else if(object_section_of(program->object, symbol))
			APPEND(*tables, {symbol->section, offset, step->function});
		else
			program->imports[relocation->symbol].is_pointed_to = true;
	}
}

static int compare_tables(const void *left_table, const void *right_table)
{
	const struct table *left = left_table, *right = right_table;
	return left->section != right->section ? COMPARE(left->section, right->section)
	                                       : COMPARE(left->offset, right->offset);
}

/* Entries are addresses, or distances from the start of the table. They run up to `end` or to the first gap. */
static void read_table(struct program *program, const struct table *table, uint64_t end)
{
	const struct section *section = program->object->sections.items[table->section];
	uint64_t offset = table->offset;
	for(size_t i = section_first_relocation(section, offset); i < section->relocations.count; i++) {
		const struct relocation *entry = &section->relocations.items[i];
		const struct symbol *symbol = &program->object->symbols.items[entry->symbol];
		if(entry->offset != offset || (is_relative(entry) && offset >= end) || !is_in_text(program, symbol))
			return;
		const uint64_t position =
		    symbol->value + entry->addend - (is_relative(entry) ? offset - table->offset : 0);
		const struct step *holder = program_step_at(program, position);
		if(holder)
			join(table->user, holder->function);
		point_to(step_starting_at(program, position));
		offset += is_relative(entry) ? 4 : 8;
	}
}

static void read_tables(struct program *program, table_list *tables)
{
	SORT(*tables, compare_tables);
	uint64_t end = UINT64_MAX;
	for(size_t i = tables->count; i--;) {
		const struct table *table = &tables->items[i];
		if(i + 1 < tables->count && compare_tables(table, table + 1))
			end = table[1].section == table->section ? table[1].offset : UINT64_MAX;
		if(family_of(table->user)->jumps_indirectly)
			read_table(program, table, end);
	}
}

static void find_addresses_in_data(struct program *program, const struct section *section)
{
	foreach(relocation, section->relocations) {
		const struct symbol *symbol = &program->object->symbols.items[relocation->symbol];
		program->imports[relocation->symbol].is_pointed_to = true;
		if(is_in_text(program, symbol) && !is_relative(relocation))
			point_to(step_starting_at(program, symbol->value + relocation->addend));
	}
}

/* A pad needs no edges from its calls. It starts with nothing known, as any open entry does, and reads only what the
 * unwinder sets and the registers that calls keep, which are live wherever an exception can be thrown. */
static void open_landing_pads(struct program *program, const struct frame *frame)
{
	foreach(site, frame->handlers.sites) {
		struct step *pad = site->has_pad ? program_step_at(program, site->pad) : NULL;
		if(!pad || pad->function->fallback)
			continue;
		if(pad->position != site->pad)
			object_is_damaged(program->object, "an exception handler starts inside an instruction");
		pad->is_entry = pad->is_open = true;
		join(program_step_at(program, frame->start)->function, pad->function);
	}
}

static bool may_be_computed_label(const struct step *step)
{
	const struct function *family = family_of(step->function);
	return family->computes_labels && family->jumps_indirectly && step->position < step->function->declared_end;
}

/* Padding that nothing reaches must not seem to run on into the next function. */
static void follow_fall_through(struct program *program)
{
	bool reached = false;
	foreach(step, program->steps) {
		const bool starts_function = step == step->function->steps;
		if(starts_function && reached)
			join(step[-1].function, step->function);
		const bool seems_unreached = !reached && !step->is_entry && !step->instruction.padding;
		step->is_open |= starts_function || seems_unreached || may_be_computed_label(step);
		step->is_entry |= step->is_open;
		reached = (reached || step->is_entry) && falls_through(step);
	}
}

void program_find_flow(struct program *program)
{
	table_list tables = {0};
	foreach(step, program->steps) {
		const enum flow flow = step->instruction.flow;
		if(!step->destination && (flow == FLOW_BRANCH || flow == FLOW_JUMP || flow == FLOW_CALL))
			find_destination(program, step);
		if(step->destination == TO_NOWHERE || step->destination == TO_POINTER)
			find_addresses_in_step(program, step, &tables);
	}
	read_tables(program, &tables);
	foreach(section, program->object->sections)
		if(*section != program->text && (*section)->header.sh_flags & SHF_ALLOC)
			find_addresses_in_data(program, *section);
	foreach(frame, program->frames)
		open_landing_pads(program, frame);
	follow_fall_through(program);
}
