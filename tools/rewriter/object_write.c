#include "rewriter/object.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum {
	SHT_LLVM_ADDRSIG = 0x6fff4c03,
	STRING_TABLE = 1,
	SYMBOL_TABLE = 2,
};

struct writer {
	const struct object *object;
	const char *path;
	Elf *elf;
	byte_list strings;
	uint16_t *section_indices; /* from the object's to the file's; 0 for a section that is left out */
	uint32_t *symbol_indices;
};

static _Noreturn void cannot_write(const struct writer *writer)
{
	fail("cannot write %s: %s", writer->path, elf_errmsg(-1));
}

/* Tables that hold indices are made afresh, or dropped if the linker can do without. */
static bool is_copied(const struct section *section)
{
	const uint32_t type = section->header.sh_type;
	return type != SHT_NULL && type != SHT_SYMTAB && type != SHT_STRTAB && type != SHT_RELA &&
	       type != SHT_LLVM_ADDRSIG;
}

static void number_sections(struct writer *writer)
{
	const struct object *object = writer->object;
	uint16_t next = SYMBOL_TABLE + 1;
	writer->section_indices = allocate(object->sections.count, sizeof *writer->section_indices);
	for(size_t i = 0; i < object->sections.count; i++) {
		const struct section *section = object->sections.items[i];
		if(section->header.sh_type == SHT_GROUP || section->header.sh_type == SHT_REL)
			fail("%s has a section of a kind that cannot be rewritten: %s", object->path, section->name);
		if(is_copied(section))
			writer->section_indices[i] = next++;
	}
}

static void fill_section(struct writer *writer, Elf_Scn *section, Elf64_Shdr header, const byte_list *bytes)
{
	Elf64_Shdr *destination = elf64_getshdr(section);
	Elf_Data *data = elf_newdata(section);
	if(!destination || !data)
		cannot_write(writer);
	*destination = header;
	data->d_buf = bytes->items;
	data->d_size = header.sh_type == SHT_NOBITS ? header.sh_size : bytes->count;
	data->d_align = header.sh_addralign ? header.sh_addralign : 1;
}

static void add_section(struct writer *writer, const char *name, Elf64_Shdr header, const byte_list *bytes)
{
	header.sh_name = append_text(&writer->strings, name);
	fill_section(writer, elf_newscn(writer->elf), header, bytes);
}

static void append_symbols(struct writer *writer, byte_list *table, bool local)
{
	const struct object *object = writer->object;
	for(size_t i = 0; i < object->symbols.count; i++) {
		const struct symbol *symbol = &object->symbols.items[i];
		if((symbol->binding == STB_LOCAL) != local)
			continue;
		Elf64_Sym entry = {*symbol->name ? append_text(&writer->strings, symbol->name) : 0,
		                   ELF64_ST_INFO(symbol->binding, symbol->type),
		                   symbol->visibility,
		                   symbol->section,
		                   symbol->value,
		                   symbol->size};
		if(object_section_of(object, symbol)) {
			const uint16_t index = writer->section_indices[symbol->section];
			entry.st_shndx = index ? index : SHN_ABS;
		}
		writer->symbol_indices[i] = table->count / sizeof entry;
		append_bytes(table, &entry, sizeof entry);
	}
}

static void add_symbol_table(struct writer *writer)
{
	byte_list table = {0};
	Elf64_Shdr header = {
	    .sh_type = SHT_SYMTAB, .sh_link = STRING_TABLE, .sh_addralign = 8, .sh_entsize = sizeof(Elf64_Sym)};
	writer->symbol_indices = allocate(writer->object->symbols.count, sizeof *writer->symbol_indices);
	append_symbols(writer, &table, true);
	header.sh_info = table.count / sizeof(Elf64_Sym);
	append_symbols(writer, &table, false);
	add_section(writer, ".symtab", header, &table);
}

static void add_relocations(struct writer *writer, const struct section *section, uint16_t index)
{
	byte_list table = {0};
	foreach(relocation, section->relocations) {
		const Elf64_Rela entry = {relocation->offset,
		                          ELF64_R_INFO(writer->symbol_indices[relocation->symbol], relocation->type),
		                          relocation->addend};
		append_bytes(&table, &entry, sizeof entry);
	}
	const Elf64_Shdr header = {.sh_type = SHT_RELA,
	                           .sh_flags = SHF_INFO_LINK,
	                           .sh_link = SYMBOL_TABLE,
	                           .sh_info = index,
	                           .sh_addralign = 8,
	                           .sh_entsize = sizeof(Elf64_Rela)};
	add_section(writer, text_of(".rela%s", section->name), header, &table);
}

static void add_sections(struct writer *writer)
{
	const struct object *object = writer->object;
	Elf_Scn *strings = elf_newscn(writer->elf);
	append_text(&writer->strings, "");
	add_symbol_table(writer);
	foreach(section, object->sections) {
		Elf64_Shdr header = (*section)->header;
		header.sh_link = writer->section_indices[header.sh_link];
		if(is_copied(*section))
			add_section(writer, (*section)->name, header, &(*section)->bytes);
	}
	for(size_t i = 0; i < object->sections.count; i++)
		if(writer->section_indices[i] && object->sections.items[i]->relocations.count)
			add_relocations(writer, object->sections.items[i], writer->section_indices[i]);
	const Elf64_Shdr header = {.sh_name = append_text(&writer->strings, ".strtab"), .sh_type = SHT_STRTAB};
	fill_section(writer, strings, header, &writer->strings);
}

void object_write(const struct object *object, const char *path)
{
	struct writer writer = {.object = object, .path = path};
	number_sections(&writer);

	const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
	if(file < 0)
		fail("cannot create %s: %s", path, strerror(errno));
	writer.elf = elf_begin(file, ELF_C_WRITE, NULL);
	Elf64_Ehdr *header = elf64_newehdr(writer.elf);
	if(!header)
		cannot_write(&writer);
	header->e_ident[EI_DATA] = ELFDATA2LSB;
	header->e_ident[EI_OSABI] = object->abi;
	header->e_type = ET_REL;
	header->e_machine = EM_X86_64;
	header->e_version = EV_CURRENT;
	header->e_shstrndx = STRING_TABLE;

	add_sections(&writer);
	if(elf_update(writer.elf, ELF_C_WRITE) < 0)
		cannot_write(&writer);
	elf_end(writer.elf);
	close(file);
}
