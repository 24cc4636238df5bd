#include "rewriter/image.h"

#include "rewriter/demangle.h"
#include "tracking/model_image.h"

#include <string.h>

struct builder {
	struct program *program;
	const struct clones *clones;
	struct part constants; /* without relocations */
	struct part pointers;
	struct part image;
};

static void put_pointer(struct part *part, uint32_t symbol, int64_t offset)
{
	section_append_reference(part->section, R_X86_64_64, symbol, offset, 8);
}

static void put_size(struct part *part, size_t size)
{
	append_number(&part->section->bytes, size, 8);
}

static void put_name(struct builder *builder, const char *name)
{
	put_pointer(&builder->pointers, builder->constants.symbol,
	            append_text(&builder->constants.section->bytes, demangled_briefly(name)));
}

/* Points the next field of the image at whatever is put into `part` next. */
static void start_table(struct builder *builder, const struct part *part)
{
	put_pointer(&builder->image, part->symbol, part->section->bytes.count);
}

static void put_entries(struct builder *builder, enum code_version version)
{
	const struct program *program = builder->program;
	uint32_t *entries = allocate(program->size, sizeof *entries);
	foreach(step, program->steps)
		if(needs_open_entry(version) ? step->is_open : step->is_entry)
			entries[step->position] = builder->clones->moved[version][step->position];
	start_table(builder, &builder->constants);
	append_bytes(&builder->constants.section->bytes, entries, program->size * sizeof *entries);
}

static void put_code(struct builder *builder)
{
	put_pointer(&builder->image, builder->clones->text_symbol, 0);
	put_size(&builder->image, builder->program->size);
	put_size(&builder->image, builder->program->text->bytes.count);
	for(int version = CODE_TRACKED; version < CODE_VERSIONS; version++)
		put_entries(builder, version);
}

/* The runtime's code has no symbol at its start, but any function that it exports lies at a known offset in it. */
static void put_runtime(struct builder *builder, const struct object *runtime)
{
	foreach(symbol, runtime->symbols) {
		if(is_exported_function(runtime, symbol) && strcmp(symbol->name, "rewarp_dispatch") == 0) {
			const uint32_t anchor = object_import(builder->program->object, symbol->name, STT_NOTYPE);
			put_pointer(&builder->image, anchor, -symbol->value);
			put_size(&builder->image, object_section_of(runtime, symbol)->bytes.count);
			return;
		}
	}
	fail("%s is not a runtime of Rewarp: it has no rewarp_dispatch", runtime->path);
}

static void put_imports(struct builder *builder)
{
	const struct program *program = builder->program;
	size_t count = 0;
	start_table(builder, &builder->pointers);
	for(uint32_t i = 0; i < program->import_count; i++) {
		if(program->imports[i].known && program->imports[i].is_pointed_to) {
			put_pointer(&builder->pointers, i, 0);
			put_pointer(&builder->pointers, program->imports[i].tracked, 0);
			put_pointer(&builder->pointers, program->imports[i].guarded, 0);
			put_size(&builder->pointers, program->imports[i].is_opaque);
			count++;
		}
	}
	put_size(&builder->image, count);
}

static void put_functions(struct builder *builder)
{
	start_table(builder, &builder->pointers);
	foreach(function, builder->program->functions) {
		put_name(builder, function->name);
		append_number(&builder->pointers.section->bytes, function->start, 4);
		for(int version = CODE_TRACKED; version < CODE_VERSIONS; version++)
			append_number(&builder->pointers.section->bytes,
			              builder->clones->moved[version][function->start], 4);
		append_number(&builder->pointers.section->bytes, 0,
		              sizeof(struct model_function) - offsetof(struct model_function, starts[CODE_VERSIONS]));
	}
	put_size(&builder->image, builder->program->functions.count);
}

static bool is_model_variable(const struct object *object, const struct symbol *symbol)
{
	const struct section *section = object_section_of(object, symbol);
	if(!section || symbol->type != STT_OBJECT || !symbol->size || starts_with(symbol->name, "rewarp_"))
		return false;
	return section->header.sh_flags & SHF_WRITE && !starts_with(section->name, ".data.rel.ro");
}

static void put_variables(struct builder *builder)
{
	const struct object *object = builder->program->object;
	size_t count = 0;
	start_table(builder, &builder->pointers);
	for(uint32_t i = 0; i < object->symbols.count; i++) {
		const struct symbol *symbol = &object->symbols.items[i];
		if(is_model_variable(object, symbol)) {
			put_name(builder, symbol->name);
			put_pointer(&builder->pointers, i, 0);
			put_size(&builder->pointers, symbol->size);
			count++;
		}
	}
	put_size(&builder->image, count);
}

static void put_data(struct builder *builder, const section_list *data)
{
	struct object *object = builder->program->object;
	start_table(builder, &builder->pointers);
	foreach(index, *data) {
		put_pointer(&builder->pointers,
		            object_add_symbol(object, (struct symbol){"", .section = *index, .type = STT_SECTION}), 0);
		put_size(&builder->pointers, object->sections.items[*index]->header.sh_size);
	}
	put_size(&builder->image, data->count);
}

static void put_thread_data(struct builder *builder)
{
	struct object *object = builder->program->object;
	size_t count = 0;
	start_table(builder, &builder->pointers);
	for(size_t i = 0; i < object->sections.count; i++) {
		const Elf64_Shdr *header = &object->sections.items[i]->header;
		if(!(header->sh_flags & SHF_TLS) || !header->sh_size)
			continue;
		const uint32_t start = object_add_symbol(object, (struct symbol){"", .section = i, .type = STT_TLS});
		section_append_reference(builder->pointers.section, R_X86_64_TPOFF32, start, 0, 4);
		append_number(&builder->pointers.section->bytes, header->sh_size, 4);
		count++;
	}
	put_size(&builder->image, count);
}

static void put_sites(struct builder *builder, const site_list *sites)
{
	const struct part table = object_add_part(builder->program->object, ".rodata.rewarp_sites", SHF_ALLOC);
	start_table(builder, &table);
	foreach(planned, *sites) {
		if(planned->wrapper)
			APPEND(table.section->relocations, {table.section->bytes.count + offsetof(struct site, link),
			                                    R_X86_64_PC32, planned->wrapper, 0});
		append_bytes(&table.section->bytes, &planned->site, sizeof planned->site);
	}
	put_size(&builder->image, sites->count);
}

static bool has_unread_code(const struct program *program)
{
	foreach(step, program->steps)
		if(step->destination == TO_PLAIN && step->position < step->function->declared_end)
			return true;
	foreach(section, program->object->sections)
		if(*section != program->text && (*section)->header.sh_flags & SHF_EXECINSTR && (*section)->bytes.count)
			return true;
	return false;
}

static void put_habits(struct builder *builder)
{
	bool sets_fp_control = has_unread_code(builder->program), makes_system_calls = sets_fp_control;
	foreach(step, builder->program->steps) {
		sets_fp_control |= step->instruction.sets_fp_control;
		makes_system_calls |= step->instruction.calls_system;
	}
	put_size(&builder->image, sets_fp_control | makes_system_calls << 8);
}

void image_add(struct program *program, const struct clones *clones, const section_list *data,
               const struct object *runtime)
{
	struct object *object = program->object;
	struct builder builder = {.program = program, .clones = clones};
	builder.constants = object_add_part(object, ".rodata.rewarp", SHF_ALLOC);
	builder.pointers = object_add_part(object, ".data.rel.ro.rewarp_tables", SHF_ALLOC | SHF_WRITE);
	builder.image = object_add_part(object, ".data.rel.ro.rewarp_image", SHF_ALLOC | SHF_WRITE);

	/* In the order of the fields of struct model_image. */
	put_code(&builder);
	put_runtime(&builder, runtime);
	put_imports(&builder);
	put_functions(&builder);
	put_variables(&builder);
	put_data(&builder, data);
	put_thread_data(&builder);
	put_sites(&builder, &clones->sites.common);
	put_sites(&builder, &clones->sites.saves);
	put_habits(&builder);
	object_add_symbol(object, (struct symbol){"rewarp_model_image", 0, sizeof(struct model_image),
	                                          builder.image.index, .type = STT_OBJECT, .binding = STB_GLOBAL});
}
