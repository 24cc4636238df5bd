#include "rewriter/object.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { SECTION_INDEX_RESERVE = 64 }; /* for the sections that rewriting adds */

void object_is_damaged(const struct object *object, const char *cause)
{
	fail("%s is damaged: %s", object->path, cause);
}

Elf *open_elf(const char *path)
{
	const int file = open(path, O_RDONLY | O_CLOEXEC);
	if(file < 0)
		fail("cannot open %s: %s", path, strerror(errno));
	elf_version(EV_CURRENT);
	Elf *elf = elf_begin(file, ELF_C_READ, NULL);
	const Elf64_Ehdr *header = elf && elf_kind(elf) == ELF_K_ELF ? elf64_getehdr(elf) : NULL;
	if(!header || header->e_machine != EM_X86_64 || header->e_ident[EI_DATA] != ELFDATA2LSB)
		fail("%s is not an x86-64 ELF file", path);
	if(elf_cntl(elf, ELF_C_FDREAD))
		fail("cannot read %s: %s", path, elf_errmsg(-1));
	close(file);
	return elf;
}

static const char *read_name(const struct object *object, Elf *elf, size_t table, size_t offset)
{
	const char *name = elf_strptr(elf, table, offset);
	if(!name)
		object_is_damaged(object, "a name lies outside its string table");
	return text_of("%s", name);
}

static struct section *read_section(const struct object *object, Elf *elf, size_t index, size_t names)
{
	Elf_Scn *source = elf_getscn(elf, index);
	const Elf64_Shdr *header = elf64_getshdr(source);
	if(!header)
		object_is_damaged(object, "a section header is missing");

	struct section *section = allocate(1, sizeof *section);
	section->header = *header;
	section->name = read_name(object, elf, names, header->sh_name);
	if(header->sh_addralign & (header->sh_addralign - 1) || header->sh_addralign > LARGEST_ALIGNMENT)
		object_is_damaged(object, "a section has an impossible alignment");
	if(header->sh_type == SHT_NOBITS || header->sh_type == SHT_NULL || !header->sh_size)
		return section;

	const Elf_Data *data = elf_rawdata(source, NULL);
	if(!data || !data->d_buf)
		object_is_damaged(object, "a section lies outside the file");
	append_bytes(&section->bytes, data->d_buf, data->d_size);
	return section;
}

static void read_sections(struct object *object, Elf *elf)
{
	size_t count, names;
	if(elf_getshdrnum(elf, &count) || elf_getshdrstrndx(elf, &names) || !count)
		object_is_damaged(object, "it has no section table");
	if(count > SHN_LORESERVE / 2 - SECTION_INDEX_RESERVE)
		fail("%s has %zu sections, too many to rewrite", object->path, count);
	for(size_t i = 0; i < count; i++)
		APPEND(object->sections, read_section(object, elf, i, names));
	if(object->sections.items[0]->header.sh_type != SHT_NULL)
		object_is_damaged(object, "its first section is not the empty one");
	foreach(section, object->sections)
		if((*section)->header.sh_link >= count)
			object_is_damaged(object, "a section is linked to one that does not exist");
}

static void read_symbols(struct object *object, Elf *elf, const struct section *table)
{
	if(object->symbols.count)
		object_is_damaged(object, "it has two symbol tables");
	const Elf64_Sym *entries = (const Elf64_Sym *)table->bytes.items;
	for(size_t i = 0; i < table->bytes.count / sizeof *entries; i++) {
		const Elf64_Sym *entry = &entries[i];
		if(entry->st_shndx >= object->sections.count && entry->st_shndx != SHN_ABS &&
		   entry->st_shndx != SHN_COMMON && entry->st_shndx != SHN_LARGE_COMMON)
			object_is_damaged(object, "a symbol lies in a section that does not exist");
		object_add_symbol(object, (struct symbol){
		                              .name = read_name(object, elf, table->header.sh_link, entry->st_name),
		                              .value = entry->st_value,
		                              .size = entry->st_size,
		                              .section = entry->st_shndx,
		                              .type = ELF64_ST_TYPE(entry->st_info),
		                              .binding = ELF64_ST_BIND(entry->st_info),
		                              .visibility = entry->st_other,
		                          });
	}
}

static int compare_relocations(const void *left, const void *right)
{
	return COMPARE(((const struct relocation *)left)->offset, ((const struct relocation *)right)->offset);
}

static void read_relocations(struct object *object, const struct section *table)
{
	if(!table->header.sh_info || table->header.sh_info >= object->sections.count)
		object_is_damaged(object, "it has relocations for a section that does not exist");
	struct section *target = object->sections.items[table->header.sh_info];
	const bool compressed = target->header.sh_flags & SHF_COMPRESSED;
	const Elf64_Rela *entries = (const Elf64_Rela *)table->bytes.items;
	for(size_t i = 0; i < table->bytes.count / sizeof *entries; i++) {
		const struct relocation relocation = {entries[i].r_offset, ELF64_R_TYPE(entries[i].r_info),
		                                      ELF64_R_SYM(entries[i].r_info), entries[i].r_addend};
		if(relocation.type == R_X86_64_NONE)
			continue;
		if(relocation.symbol >= object->symbols.count)
			object_is_damaged(object, "a relocation names a symbol that does not exist");
		if(relocation.offset >= target->bytes.count && !compressed)
			object_is_damaged(object, "a relocation lies outside its section");
		APPEND(target->relocations, relocation);
	}
	SORT(target->relocations, compare_relocations);
}

struct object *object_read(const char *path)
{
	Elf *elf = open_elf(path);
	if(elf64_getehdr(elf)->e_type != ET_REL)
		fail("%s is not a relocatable object file", path);

	struct object *object = allocate(1, sizeof *object);
	object->path = path;
	object->abi = elf64_getehdr(elf)->e_ident[EI_OSABI];
	read_sections(object, elf);
	foreach(section, object->sections)
		if((*section)->header.sh_type == SHT_SYMTAB)
			read_symbols(object, elf, *section);
	if(!object->symbols.count)
		fail("%s has no symbols", path);
	foreach(section, object->sections)
		if((*section)->header.sh_type == SHT_RELA)
			read_relocations(object, *section);
	elf_end(elf);
	return object;
}

uint16_t object_find_section(const struct object *object, const char *name)
{
	for(size_t i = 1; i < object->sections.count; i++)
		if(strcmp(object->sections.items[i]->name, name) == 0)
			return i;
	return 0;
}

struct symbol *object_find_global(const struct object *object, const char *name)
{
	foreach(symbol, object->symbols)
		if(symbol->binding != STB_LOCAL && strcmp(symbol->name, name) == 0)
			return symbol;
	return NULL;
}

const struct section *object_section_of(const struct object *object, const struct symbol *symbol)
{
	if(symbol->section == SHN_UNDEF || symbol->section >= object->sections.count)
		return NULL;
	return object->sections.items[symbol->section];
}

size_t section_first_relocation(const struct section *section, uint64_t offset)
{
	size_t low = 0, high = section->relocations.count;
	while(low < high) {
		const size_t middle = (low + high) / 2;
		if(section->relocations.items[middle].offset < offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

uint16_t object_add_section(struct object *object, const char *name, uint64_t flags)
{
	struct section *section = allocate(1, sizeof *section);
	section->name = name;
	section->header = (Elf64_Shdr){.sh_type = SHT_PROGBITS, .sh_flags = flags, .sh_addralign = 8};
	APPEND(object->sections, section);
	return object->sections.count - 1;
}

uint32_t object_add_symbol(struct object *object, struct symbol symbol)
{
	APPEND(object->symbols, symbol);
	return object->symbols.count - 1;
}

struct part object_add_part(struct object *object, const char *name, uint64_t flags)
{
	const uint16_t index = object_add_section(object, name, flags);
	return (struct part){object->sections.items[index], index,
	                     object_add_symbol(object, (struct symbol){"", .section = index, .type = STT_SECTION})};
}

uint32_t object_import(struct object *object, const char *name, uint8_t type)
{
	return object_add_symbol(object, (struct symbol){.name = name, .type = type, .binding = STB_GLOBAL});
}

void section_append_reference(struct section *section, uint32_t type, uint32_t symbol, int64_t addend, size_t size)
{
	APPEND(section->relocations, {section->bytes.count, type, symbol, addend});
	append_number(&section->bytes, 0, size);
}
