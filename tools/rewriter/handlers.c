#include "rewriter/handlers.h"

#include "rewriter/cursor.h"

enum encoding { AS_LEB128 = 0x01, AS_FOUR_BYTES = 0x03, AS_DISTANCE = 0x1b, OMITTED = 0xff };

static uint64_t take_encoded(struct cursor *cursor, enum encoding encoding)
{
	return encoding == AS_LEB128 ? take_leb128(cursor) : take_fixed(cursor, 4);
}

static bool read_sites(struct handlers *table, struct cursor sites, enum encoding encoding)
{
	const uint32_t base = table->code_start, room = table->code_end - base;
	while(sites.next < sites.end) {
		const uint64_t start = take_encoded(&sites, encoding);
		const uint64_t size = take_encoded(&sites, encoding);
		const uint64_t pad = take_encoded(&sites, encoding);
		const uint64_t action = take_leb128(&sites);
		if(start > room || size > room - start || pad > room || action > UINT32_MAX)
			return false;
		APPEND(table->sites, {base + start, base + start + size, base + pad, pad != 0, action});
	}
	return true;
}

static bool read_table(struct handlers *table, struct cursor *cursor)
{
	if(*take(cursor, 1) != OMITTED) /* the pads lie in another part of the function */
		return false;
	table->type_encoding = *take(cursor, 1);
	const uint64_t to_types = table->type_encoding == OMITTED ? 0 : take_leb128(cursor);
	if(to_types > cursor->end - cursor->next)
		return false;
	table->types = cursor->next + to_types;

	const enum encoding encoding = *take(cursor, 1);
	const uint64_t size = take_leb128(cursor);
	if((encoding != AS_LEB128 && encoding != AS_FOUR_BYTES) || size > cursor->end - cursor->next)
		return false;
	table->actions = cursor->next + size;
	table->end = cursor->end;
	cursor->end = table->actions;
	return (table->type_encoding == OMITTED || table->types >= table->actions) &&
	       read_sites(table, *cursor, encoding);
}

void handlers_read(struct handlers *table, const struct object *object, uint64_t end)
{
	const struct section *section = object->sections.items[table->section];
	struct cursor cursor = {object, section->bytes.items, table->start,
	                        end < section->bytes.count ? end : section->bytes.count};
	if(cursor.next >= cursor.end || section->header.sh_flags & SHF_EXECINSTR ||
	   table->section == object_find_section(object, ".eh_frame"))
		return;
	table->is_understood = read_table(table, &cursor);
	if(!table->is_understood)
		table->sites.count = 0;
}

static void append_leb128(byte_list *bytes, uint64_t value)
{
	for(; value > 0x7f; value >>= 7)
		append_number(bytes, value | 0x80, 1);
	append_number(bytes, value, 1);
}

/* From the encoding of the sites to their end. */
static byte_list moved_sites(const struct handlers *table, const uint32_t *moved, uint32_t base_of_pads)
{
	byte_list sites = {0}, whole = {0};
	foreach(site, table->sites) {
		append_leb128(&sites, moved[site->start] - moved[table->code_start]);
		append_leb128(&sites, moved[site->end] - moved[site->start]);
		append_leb128(&sites, site->has_pad ? moved[site->pad] - base_of_pads : 0);
		append_leb128(&sites, site->action);
	}
	append_number(&whole, AS_LEB128, 1);
	append_leb128(&whole, sites.count);
	append_bytes(&whole, sites.items, sites.count);
	return whole;
}

/* The copies' relocations follow all others, so the section's stay sorted. */
static void repeat_actions_and_types(struct section *section, const struct handlers *table)
{
	const uint64_t shift = section->bytes.count - table->actions;
	const size_t end = section_first_relocation(section, table->end);
	for(size_t i = section_first_relocation(section, table->actions); i < end; i++) {
		struct relocation relocation = section->relocations.items[i];
		relocation.offset += shift;
		APPEND(section->relocations, relocation);
	}
	for(uint64_t i = table->actions; i < table->end; i++)
		append_number(&section->bytes, section->bytes.items[i], 1);
}

uint64_t handlers_append_moved(struct object *object, const struct handlers *table, uint32_t text,
                               const uint32_t *moved)
{
	struct section *section = object->sections.items[table->section];
	byte_list *bytes = &section->bytes;
	const uint64_t start = bytes->count;
	/* A distance of 0 means no pad. Compilers avoid it with a nop, which the clone has dropped. */
	const uint32_t base_of_pads = moved[table->code_start] - 1;
	const byte_list sites = moved_sites(table, moved, base_of_pads);

	append_number(bytes, AS_DISTANCE, 1);
	section_append_reference(section, R_X86_64_PC32, text, base_of_pads, 4);
	append_number(bytes, table->type_encoding, 1);
	if(table->type_encoding != OMITTED)
		append_leb128(bytes, sites.count + table->types - table->actions);
	append_bytes(bytes, sites.items, sites.count);
	repeat_actions_and_types(section, table);
	return start;
}
