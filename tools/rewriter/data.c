/* Sections of a kind are poured into one pool, which starts and ends at a page border. A section whose name the model
 * chose is a kind of its own.
 */
#include "rewriter/data.h"

#include "alloc/cards.h"

#include <string.h>

#define LARGEST_DATA (1ull << 46)

struct pools {
	struct object *object;
	section_list sections;
};

/* Where a section went. */
struct move {
	uint16_t pool;
	uint64_t offset;
};

static bool is_of_kind(const char *name, const char *kind)
{
	return starts_with(name, kind) && strchr(".", name[strlen(kind)]);
}

static bool holds_variables(const struct section *section)
{
	static const char *const set_at_start[] = {".data.rel.ro",
	                                           ".ctors",
	                                           ".dtors",
	                                           ".init_array",
	                                           ".fini_array",
	                                           ".got",
	                                           ".eh_frame",
	                                           ".gcc_except_table",
	                                           ".data.rel.local.DW.ref",
	                                           ".data.DW.ref"};
	const Elf64_Shdr *header = &section->header;
	for(size_t i = 0; i < COUNT_OF(set_at_start); i++)
		if(is_of_kind(section->name, set_at_start[i]))
			return false;
	return (header->sh_type == SHT_PROGBITS || header->sh_type == SHT_NOBITS) && header->sh_size &&
	       (header->sh_flags & (SHF_ALLOC | SHF_WRITE | SHF_TLS | SHF_EXECINSTR)) == (SHF_ALLOC | SHF_WRITE);
}

static const char *kind_of(const struct section *section)
{
	static const char *const kinds[] = {".data", ".bss", ".ldata", ".lbss"};
	for(size_t i = 0; i < COUNT_OF(kinds); i++)
		if(is_of_kind(section->name, kinds[i]))
			return kinds[i];
	return section->name;
}

/* A pool takes no room in the file until it is given bytes. */
static uint16_t pool_for(struct pools *pools, const char *kind, uint64_t flags)
{
	struct object *object = pools->object;
	foreach(index, pools->sections)
		if(strcmp(object->sections.items[*index]->name, kind) == 0)
			return *index;
	const uint16_t index = object_add_section(object, kind, SHF_ALLOC | SHF_WRITE | (flags & SECTION_IS_LARGE));
	object->sections.items[index]->header.sh_type = SHT_NOBITS;
	object->sections.items[index]->header.sh_addralign = PAGE_BYTES;
	APPEND(pools->sections, index);
	return index;
}

/* Returns the offset of `size` more bytes. */
static uint64_t reserve(const struct object *object, uint16_t pool, uint64_t size, uint64_t alignment)
{
	Elf64_Shdr *header = &object->sections.items[pool]->header;
	if(alignment & (alignment - 1) || alignment > LARGEST_ALIGNMENT || size > LARGEST_DATA ||
	   header->sh_size > LARGEST_DATA)
		object_is_damaged(object, "its data has an impossible size or alignment");
	if(header->sh_addralign < alignment)
		header->sh_addralign = alignment;
	const uint64_t offset = header->sh_size + (alignment ? -header->sh_size % alignment : 0);
	header->sh_size = offset + size;
	return offset;
}

static void fill_with_zeros(const struct object *object, struct section *pool, uint64_t end)
{
	const uint64_t size = end - pool->bytes.count;
	if(size > INT32_MAX)
		object_is_damaged(object, "its data has an impossible size or alignment");
	append_bytes(&pool->bytes, allocate(size, 1), size);
}

static struct move pour(struct pools *pools, struct section *section)
{
	const Elf64_Shdr *header = &section->header;
	const uint16_t index = pool_for(pools, kind_of(section), header->sh_flags);
	const uint64_t offset = reserve(pools->object, index, header->sh_size, header->sh_addralign);
	struct section *pool = pools->object->sections.items[index];
	if(header->sh_type == SHT_PROGBITS) {
		pool->header.sh_type = SHT_PROGBITS;
		fill_with_zeros(pools->object, pool, offset);
		append_bytes(&pool->bytes, section->bytes.items, section->bytes.count);
	}
	foreach(relocation, section->relocations) {
		relocation->offset += offset;
		APPEND(pool->relocations, *relocation);
	}
	*section = (struct section){.name = ""};
	return (struct move){index, offset};
}

static void move_symbol(struct pools *pools, struct symbol *symbol, const struct move *moves, size_t move_count)
{
	if(symbol->type != STT_TLS && (symbol->section == SHN_COMMON || symbol->section == SHN_LARGE_COMMON)) {
		const bool is_large = symbol->section == SHN_LARGE_COMMON;
		symbol->section = pool_for(pools, is_large ? ".lbss" : ".bss", is_large ? SECTION_IS_LARGE : 0);
		symbol->value = reserve(pools->object, symbol->section, symbol->size, symbol->value);
		symbol->type = STT_OBJECT;
	} else if(symbol->section < move_count && moves[symbol->section].pool) {
		symbol->value += moves[symbol->section].offset;
		symbol->section = moves[symbol->section].pool;
		if(symbol->type == STT_SECTION && symbol->value)
			symbol->type = STT_NOTYPE;
	}
}

/* The linker would put __stop_NAME behind the padding. It leaves a definition alone. */
static void define_stop(struct object *object, uint16_t pool)
{
	const struct section *section = object->sections.items[pool];
	const struct symbol stop = {text_of("__stop_%s", section->name), section->header.sh_size, .section = pool,
	                            .binding = STB_GLOBAL, .visibility = STV_PROTECTED};
	foreach(symbol, object->symbols) {
		if(strcmp(symbol->name, stop.name) == 0) {
			if(symbol->section == SHN_UNDEF)
				*symbol = stop;
			return;
		}
	}
	object_add_symbol(object, stop);
}

static void close_pool(struct object *object, uint16_t index)
{
	struct section *pool = object->sections.items[index];
	if(!strchr(pool->name, '.'))
		define_stop(object, index);
	reserve(object, index, 0, PAGE_BYTES);
	if(pool->header.sh_type == SHT_PROGBITS)
		fill_with_zeros(object, pool, pool->header.sh_size);
}

section_list data_set_apart(struct object *model)
{
	struct pools pools = {.object = model};
	const size_t count = model->sections.count;
	struct move *moves = allocate(count, sizeof *moves);
	for(size_t i = 0; i < count; i++)
		if(holds_variables(model->sections.items[i]))
			moves[i] = pour(&pools, model->sections.items[i]);
	for(size_t i = 0; i < count; i++) {
		Elf64_Word *link = &model->sections.items[i]->header.sh_link;
		*link = moves[*link].pool ?: *link;
	}
	foreach(symbol, model->symbols)
		move_symbol(&pools, symbol, moves, count);
	foreach(index, pools.sections)
		close_pool(model, *index);
	return pools.sections;
}
