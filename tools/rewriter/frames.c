#include "rewriter/frames.h"

#include "rewriter/cursor.h"

enum {
	CFA_NOP = 0x00,
	CFA_ADVANCE_1 = 0x02,
	CFA_ADVANCE_4 = 0x04,
	CFA_REMEMBER_STATE = 0x0a,
	CFA_RESTORE_STATE = 0x0b,
	CFA_DEFINE = 0x0c,
	CFA_DEFINE_REGISTER = 0x0d,
	CFA_DEFINE_EXPRESSION = 0x0f,
	CFA_DEFINE_SIGNED = 0x12,
	/* These three keep an operand in the low six bits. */
	CFA_ADVANCE = 0x40,
	CFA_OFFSET = 0x80,
	CFA_RESTORE = 0xc0,
	CFA_OPERAND_BITS = 0x3f,
	DWARF_RBP = 6,
};

/* The operands of each unwind instruction: n is a LEB128 number, b is a block that starts with its size. */
static const char *const operands_of[CFA_ADVANCE] = {
    [0x00] = "",   [0x05] = "nn", [0x06] = "n",  [0x07] = "n",  [0x08] = "n",  [0x09] = "nn", [0x0a] = "",
    [0x0b] = "",   [0x0c] = "nn", [0x0d] = "n",  [0x0e] = "n",  [0x0f] = "b",  [0x10] = "nb", [0x11] = "nn",
    [0x12] = "nn", [0x13] = "n",  [0x14] = "nn", [0x15] = "nn", [0x16] = "nb", [0x2e] = "n"};

/* Steps over one entry and returns a cursor for what follows its length. */
static struct cursor take_entry(struct cursor *section)
{
	const uint32_t length = take_fixed(section, 4);
	take(section, length);
	return (struct cursor){section->object, section->bytes, section->next - length, section->next};
}

/* Whether the CIE at `offset` has augmentation data and counts code in bytes. */
static bool is_usual_common_entry(struct cursor section, size_t offset)
{
	section.next = offset;
	struct cursor entry = take_entry(&section);
	if(take_fixed(&entry, 4) != 0)
		object_is_damaged(section.object, "an unwind entry has no common entry");
	take(&entry, 1);
	if(*take(&entry, 1) != 'z')
		return false;
	while(*take(&entry, 1))
		continue;
	return take_leb128(&entry) == 1;
}

/* Follows one instruction. `history` has a bit for each remembered state; the lowest says whether RBP is the frame
 * pointer now. Returns false for an unknown instruction. */
static bool follow_rule(struct cursor *entry, uint8_t opcode, uint64_t *history)
{
	const char *operands = opcode >= CFA_RESTORE ? "" : opcode >= CFA_OFFSET ? "n" : operands_of[opcode];
	if(!operands)
		return false;
	uint64_t first = 0;
	for(const char *operand = operands; *operand; operand++) {
		const uint64_t value = take_leb128(entry);
		if(*operand == 'b')
			take(entry, value);
		else if(operand == operands)
			first = value;
	}
	if(opcode == CFA_REMEMBER_STATE)
		*history = *history << 1 | (*history & 1);
	else if(opcode == CFA_RESTORE_STATE)
		*history >>= 1;
	else if(opcode == CFA_DEFINE || opcode == CFA_DEFINE_REGISTER || opcode == CFA_DEFINE_SIGNED ||
	        opcode == CFA_DEFINE_EXPRESSION)
		*history = (*history & ~1ull) | (first == DWARF_RBP);
	return true;
}

static bool read_rules(struct frame *frame, struct cursor *entry)
{
	uint64_t position = frame->start, history = 0;
	while(entry->next < entry->end && position <= frame->end) {
		const size_t offset = entry->next;
		const uint8_t opcode = *take(entry, 1);
		if((opcode & ~CFA_OPERAND_BITS) == CFA_ADVANCE)
			position += opcode & CFA_OPERAND_BITS;
		else if(opcode >= CFA_ADVANCE_1 && opcode <= CFA_ADVANCE_4)
			position += take_fixed(entry, 1 << (opcode - CFA_ADVANCE_1));
		else if(!follow_rule(entry, opcode, &history))
			return false;
		else if(opcode != CFA_NOP)
			APPEND(frame->rules, {position, offset, entry->next - offset, history & 1});
	}
	return true;
}

/* Reads an FDE from its start address on. */
static bool read_frame(struct frame *frame, struct cursor *entry, const struct section *unwind, uint16_t text)
{
	const struct object *object = entry->object;
	const size_t index = section_first_relocation(unwind, entry->next);
	if(index == unwind->relocations.count)
		return false;
	const struct relocation *relocation = &unwind->relocations.items[index];
	const struct symbol *symbol = &object->symbols.items[relocation->symbol];
	if(relocation->offset != entry->next || relocation->type != R_X86_64_PC32 || symbol->section != text)
		return false;

	take(entry, 4);
	const uint64_t start = symbol->value + relocation->addend, size = take_fixed(entry, 4);
	const uint64_t code_size = object->sections.items[text]->bytes.count;
	if(start > code_size || size > code_size - start)
		object_is_damaged(object, "an unwind entry lies outside the code");
	frame->start = start;
	frame->end = start + size;
	frame->augmentation_size = *take(entry, 1);
	take(entry, frame->augmentation_size);
	const size_t relocation_count = section_first_relocation(unwind, entry->next) - index;
	frame->has_handlers = relocation_count > 1;
	if(relocation_count == 2 && relocation[1].offset == entry->next - frame->augmentation_size)
		frame->handlers_pointer = relocation[1];
	return size && read_rules(frame, entry);
}

static int compare_tables(const void *left_table, const void *right_table)
{
	const struct handlers *left = *(struct handlers *const *)left_table;
	const struct handlers *right = *(struct handlers *const *)right_table;
	return left->section != right->section ? COMPARE(left->section, right->section)
	                                       : COMPARE(left->start, right->start);
}

/* A table does not say how long it is, but it ends no later than the next one starts. */
static void read_handlers(const struct object *object, frame_list *frames)
{
	LIST(struct handlers *) tables = {0};
	foreach(frame, *frames) {
		const struct symbol *symbol = &object->symbols.items[frame->handlers_pointer.symbol];
		if(!frame->handlers_pointer.type || !object_section_of(object, symbol))
			continue;
		frame->handlers = (struct handlers){.section = symbol->section,
		                                    .start = symbol->value + frame->handlers_pointer.addend,
		                                    .code_start = frame->start,
		                                    .code_end = frame->end};
		APPEND(tables, &frame->handlers);
	}
	SORT(tables, compare_tables);
	uint64_t end = UINT64_MAX;
	for(size_t i = tables.count; i--;) {
		struct handlers **table = &tables.items[i];
		if(i + 1 < tables.count && compare_tables(table, table + 1))
			end = table[1]->section == table[0]->section ? table[1]->start : UINT64_MAX;
		handlers_read(*table, object, end);
	}
}

frame_list frames_read(const struct object *object, uint16_t text)
{
	const struct section *unwind = object->sections.items[object_find_section(object, ".eh_frame")];
	struct cursor section = {object, unwind->bytes.items, 0, unwind->bytes.count};
	frame_list frames = {0};
	while(section.next < section.end) {
		struct cursor entry = take_entry(&section);
		const size_t start = entry.next;
		const uint32_t distance = entry.next < entry.end ? take_fixed(&entry, 4) : 0;
		if(distance > start)
			object_is_damaged(object, "an unwind entry has no common entry");
		struct frame frame = {.common_entry = start - distance};
		if(distance && is_usual_common_entry(section, frame.common_entry) &&
		   read_frame(&frame, &entry, unwind, text))
			APPEND(frames, frame);
	}
	read_handlers(object, &frames);
	return frames;
}

static void append_advance(byte_list *bytes, uint32_t distance)
{
	if(distance > CFA_OPERAND_BITS) {
		append_number(bytes, CFA_ADVANCE_4, 1);
		append_number(bytes, distance, 4);
	} else if(distance) {
		append_number(bytes, CFA_ADVANCE | distance, 1);
	}
}

void frame_append_moved(struct object *object, const struct frame *frame, uint32_t text, const uint32_t *moved)
{
	struct section *unwind = object->sections.items[object_find_section(object, ".eh_frame")];
	byte_list *bytes = &unwind->bytes;
	const size_t start = bytes->count;
	uint32_t position = moved[frame->start];

	append_number(bytes, 0, 4);
	append_number(bytes, bytes->count - frame->common_entry, 4);
	section_append_reference(unwind, R_X86_64_PC32, text, position, 4);
	append_number(bytes, moved[frame->end] - position, 4);
	append_number(bytes, frame->augmentation_size, 1);
	if(frame->handlers.is_understood) {
		struct relocation pointer = frame->handlers_pointer;
		const uint64_t copy = handlers_append_moved(object, &frame->handlers, text, moved);
		pointer.offset = bytes->count;
		pointer.addend += copy - frame->handlers.start;
		APPEND(unwind->relocations, pointer);
	}
	for(uint32_t i = 0; i < frame->augmentation_size; i++)
		append_number(bytes, 0, 1);

	foreach(rule, frame->rules) {
		append_advance(bytes, moved[rule->position] - position);
		position = moved[rule->position];
		for(uint32_t i = 0; i < rule->size; i++)
			append_number(bytes, bytes->items[rule->offset + i], 1);
	}
	while((bytes->count - start) % 8)
		append_number(bytes, CFA_NOP, 1);
	const uint32_t length = bytes->count - start - 4;
	memcpy(bytes->items + start, &length, sizeof length);
}
