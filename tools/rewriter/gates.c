#include "rewriter/gates.h"

#include <stdlib.h>
#include <string.h>

struct builder {
	struct object *object;
	struct part code, pointers, names;
	uint32_t common_part;
};

static bool is_system_function(const char *name, const word_list *system_functions)
{
	/* OpenMP's and MPI's. Like libc, these keep state of their own that no rollback can reach. */
	static const char *const runtimes[] = {"GOMP_", "GOACC_", "__kmpc_", "omp_", "MPI_", "PMPI_"};
	for(size_t i = 0; i < COUNT_OF(runtimes); i++)
		if(starts_with(name, runtimes[i]))
			return true;
	return system_functions->count &&
	       bsearch(&name, system_functions->items, system_functions->count, sizeof name, compare_words);
}

static void put_name(struct builder *builder, const char *name)
{
	section_append_reference(builder->pointers.section, R_X86_64_64, builder->names.symbol,
	                         append_text(&builder->names.section->bytes, name), 8);
}

static void put_named_function(struct builder *builder, const char *symbol, const char *name)
{
	const uint32_t target = object_import(builder->object, symbol, STT_NOTYPE);
	section_append_reference(builder->pointers.section, R_X86_64_64, target, 0, 8);
	put_name(builder, name);
}

/* The symbol becomes the gate, so every reference to it follows. */
static void turn_into_gate(struct builder *builder, uint32_t index, const char *name, const struct object *runtime)
{
	static const uint8_t endbr64_lea_r11[] = {0xf3, 0x0f, 0x1e, 0xfa, 0x4c, 0x8d, 0x1d}, jump = 0xe9;
	struct section *code = builder->code.section;
	const size_t start = code->bytes.count;
	append_bytes(&code->bytes, endbr64_lea_r11, sizeof endbr64_lea_r11);
	section_append_reference(code, R_X86_64_PC32, builder->pointers.symbol,
	                         (int64_t)builder->pointers.section->bytes.count - 4, 4);
	append_bytes(&code->bytes, &jump, 1);
	section_append_reference(code, R_X86_64_PLT32, builder->common_part, -4, 4);

	const struct symbol original = builder->object->symbols.items[index];
	const char *observer = text_of("rewarp_observed_%s", name);
	put_named_function(builder, exports_function(runtime, observer) ? observer : original.name, name);
	builder->object->symbols.items[index] = (struct symbol){
	    text_of("rewarp_gate_%s", name), start, code->bytes.count - start, builder->code.index, .type = STT_FUNC};
}

static void start_table(struct builder *builder, const char *name)
{
	object_add_symbol(builder->object,
	                  (struct symbol){name, builder->pointers.section->bytes.count, 0, builder->pointers.index,
	                                  .type = STT_OBJECT, .binding = STB_GLOBAL});
}

static void put_replacements(struct builder *builder, const struct object *runtime)
{
	start_table(builder, "rewarp_replacements");
	foreach(symbol, runtime->symbols)
		if(is_exported_function(runtime, symbol) && starts_with(symbol->name, REPLACEMENT_PREFIX))
			put_named_function(builder, symbol->name, symbol->name + strlen(REPLACEMENT_PREFIX));
	append_number(&builder->pointers.section->bytes, 0, 8);
	append_number(&builder->pointers.section->bytes, 0, 8);
}

static void put_import_names(struct builder *builder, const struct program *program)
{
	start_table(builder, "rewarp_import_names");
	for(uint32_t i = 0; i < program->import_count; i++)
		if(program->imports[i].name)
			put_name(builder, program->imports[i].name);
	append_number(&builder->pointers.section->bytes, 0, 8);
}

void gates_plan(struct program *program, const struct object *runtime, const word_list *system_functions)
{
	const bool has_gates = exports_function(runtime, "rewarp_gate");
	for(struct import *import = program->imports; has_gates && import < program->imports + program->import_count;
	    import++)
		import->is_effect = import->is_unlisted && is_system_function(import->name, system_functions);
}

void gates_add(struct program *program, const struct object *runtime)
{
	if(!exports_function(runtime, "rewarp_gate"))
		return;
	struct object *object = program->object;
	struct builder builder = {.object = object, .common_part = object_import(object, "rewarp_gate", STT_NOTYPE)};
	builder.code = object_add_part(object, ".text.rewarp_gates", SHF_ALLOC | SHF_EXECINSTR);
	builder.pointers = object_add_part(object, ".data.rel.ro.rewarp_gates", SHF_ALLOC | SHF_WRITE);
	builder.names = object_add_part(object, ".rodata.rewarp_gates", SHF_ALLOC);
	for(uint32_t i = 0; i < program->import_count; i++)
		if(program->imports[i].is_effect)
			turn_into_gate(&builder, i, program->imports[i].name, runtime);
	put_replacements(&builder, runtime);
	put_import_names(&builder, program);
}
