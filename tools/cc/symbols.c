#include "cc/symbols.h"

#include "rewriter/imports.h"

#include <fcntl.h>
#include <gelf.h>
#include <stdlib.h>
#include <unistd.h>

static void add_table(struct symbols *symbols, Elf *elf, Elf_Data *data, size_t names)
{
	GElf_Sym symbol;
	for(int i = 0; gelf_getsym(data, i, &symbol); i++) {
		const char *name = elf_strptr(elf, names, symbol.st_name);
		const int binding = GELF_ST_BIND(symbol.st_info);
		if(name && symbol.st_shndx != SHN_UNDEF && binding != STB_LOCAL)
			APPEND(symbols->defined, text_of("%s", name));
		else if(name && binding == STB_GLOBAL)
			APPEND(symbols->undefined, text_of("%s", name));
	}
}

static void add_needs(struct symbols *symbols, Elf *elf, Elf_Data *data, size_t names)
{
	GElf_Dyn entry;
	for(int i = 0; gelf_getdyn(data, i, &entry); i++) {
		const char *name = entry.d_tag == DT_NEEDED ? elf_strptr(elf, names, entry.d_un.d_val) : NULL;
		if(name)
			APPEND(symbols->needed, text_of("%s", name));
	}
}

static void add_sections(struct symbols *symbols, Elf *elf)
{
	GElf_Ehdr file;
	if(!gelf_getehdr(elf, &file))
		return;
	for(Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
		GElf_Shdr header;
		if(!gelf_getshdr(section, &header))
			continue;
		if(header.sh_type == (file.e_type == ET_REL ? SHT_SYMTAB : SHT_DYNSYM))
			add_table(symbols, elf, elf_getdata(section, NULL), header.sh_link);
		else if(header.sh_type == SHT_DYNAMIC)
			add_needs(symbols, elf, elf_getdata(section, NULL), header.sh_link);
	}
}

void symbols_add(struct symbols *symbols, const char *path)
{
	const int file = open(path, O_RDONLY | O_CLOEXEC);
	if(file < 0)
		return;
	elf_version(EV_CURRENT);
	Elf *elf = elf_begin(file, ELF_C_READ_MMAP, NULL);
	if(elf_kind(elf) == ELF_K_AR)
		for(const Elf_Arsym *entry = elf_getarsym(elf, NULL); entry && entry->as_name; entry++)
			APPEND(symbols->defined, text_of("%s", entry->as_name));
	else
		add_sections(symbols, elf);
	elf_end(elf);
	close(file);
	SORT(symbols->defined, compare_words);
	SORT(symbols->undefined, compare_words);
}

bool is_listed(const word_list *sorted, const char *name)
{
	return sorted->count && bsearch(&name, sorted->items, sorted->count, sizeof name, compare_words);
}
