#include "libc/loaded.h"

#include "alloc/cards.h"
#include "alloc/compiler.h"
#include "tracking/guard.h"

#include <link.h>
#include <string.h>
#include <sys/mman.h>

struct search {
	bool (*fits)(const struct loaded *object, const void *clue);
	const void *clue;
	struct loaded *found;
};

static const Elf64_Phdr *segment_of_type(const struct loaded *object, uint32_t type)
{
	for(size_t i = 0; i < object->segment_count; i++)
		if(object->segments[i].p_type == type)
			return &object->segments[i];
	return NULL;
}

static int try_object(struct dl_phdr_info *info, size_t size, void *context)
{
	(void)size;
	const struct search *search = context;
	struct loaded *object = search->found;
	*object = (struct loaded){info->dlpi_name, info->dlpi_addr, info->dlpi_phdr, info->dlpi_phnum, NULL};
	const Elf64_Phdr *dynamic = segment_of_type(object, PT_DYNAMIC);
	object->dynamic = dynamic ? (const Elf64_Dyn *)(info->dlpi_addr + dynamic->p_vaddr) : NULL;
	return !search->fits || search->fits(object, search->clue);
}

static void *address_in(const struct loaded *object, uint64_t offset)
{
	return (void *)(object->base + offset);
}

/* The value of the `index`th entry with that tag, or 0. */
static uint64_t dynamic_value(const struct loaded *object, int64_t tag, size_t index)
{
	for(const Elf64_Dyn *entry = object->dynamic; entry && entry->d_tag != DT_NULL; entry++)
		if(entry->d_tag == tag && !index--)
			return entry->d_un.d_val;
	return 0;
}

/* The dynamic linker adds the base to some entries, and which ones differs among its releases. */
static const void *dynamic_table(const struct loaded *object, int64_t tag)
{
	const uint64_t value = dynamic_value(object, tag, 0);
	return value && value < object->base ? address_in(object, value) : (const void *)value;
}

static const char *dynamic_string(const struct loaded *object, uint64_t offset)
{
	return offset ? (const char *)dynamic_table(object, DT_STRTAB) + offset : NULL;
}

const Elf64_Phdr *loaded_segment_at(const struct loaded *object, const void *address)
{
	for(const Elf64_Phdr *segment = object->segments; segment < object->segments + object->segment_count; segment++)
		if(segment->p_type == PT_LOAD &&
		   (uintptr_t)address - (uintptr_t)address_in(object, segment->p_vaddr) < segment->p_memsz)
			return segment;
	return NULL;
}

static bool holds(const struct loaded *object, const void *address)
{
	return loaded_segment_at(object, address);
}

static bool has_name(const struct loaded *object, const void *name)
{
	const char *own_name = dynamic_string(object, dynamic_value(object, DT_SONAME, 0));
	return (own_name && strcmp(own_name, name) == 0) || strcmp(basename(object->path), basename(name)) == 0;
}

bool loaded_holding(const void *address, struct loaded *object)
{
	return dl_iterate_phdr(try_object, &(struct search){holds, address, object});
}

bool loaded_named(const char *name, struct loaded *object)
{
	return dl_iterate_phdr(try_object, &(struct search){has_name, name, object});
}

struct loaded loaded_program(void)
{
	struct loaded program;
	dl_iterate_phdr(try_object, &(struct search){.found = &program});
	return program;
}

const char *loaded_need(const struct loaded *object, size_t index)
{
	return dynamic_string(object, dynamic_value(object, DT_NEEDED, index));
}

static char *page_in(const struct loaded *object, uint64_t offset)
{
	return address_in(object, offset & -(uint64_t)PAGE_BYTES);
}

/* The dynamic linker rounds both ends down. */
static struct pages relocated_constants(const struct loaded *object)
{
	const Elf64_Phdr *segment = segment_of_type(object, PT_GNU_RELRO);
	if(!segment)
		return (struct pages){0};
	return (struct pages){page_in(object, segment->p_vaddr), page_in(object, segment->p_vaddr + segment->p_memsz)};
}

struct pages loaded_writable_pages(const struct loaded *object, const Elf64_Phdr *segment)
{
	if(segment->p_type != PT_LOAD || !(segment->p_flags & PF_W))
		return (struct pages){0};
	const struct pages constants = relocated_constants(object);
	struct pages pages = {page_in(object, segment->p_vaddr),
	                      page_in(object, segment->p_vaddr + segment->p_memsz + PAGE_BYTES - 1)};
	if(pages.start >= constants.start && pages.start < constants.end)
		pages.start = constants.end < pages.end ? constants.end : pages.end;
	return pages;
}

/* The version that the object asks of another, or NULL. */
static const char *version_of(const struct loaded *object, size_t symbol)
{
	const Elf64_Versym *indices = dynamic_table(object, DT_VERSYM);
	const Elf64_Verneed *library = indices ? dynamic_table(object, DT_VERNEED) : NULL;
	for(; library; library = library->vn_next ? (const void *)((const char *)library + library->vn_next) : NULL) {
		const Elf64_Vernaux *version = (const void *)((const char *)library + library->vn_aux);
		for(size_t i = 0; i < library->vn_cnt; i++) {
			if(version->vna_other == (indices[symbol] & 0x7fff))
				return dynamic_string(object, version->vna_name);
			version = (const void *)((const char *)version + version->vna_next);
		}
	}
	return NULL;
}

static void protect(struct pages pages, int protection)
{
	if(pages.start < pages.end && mprotect(pages.start, pages.end - pages.start, protection))
		guard_die("mprotect");
}

void loaded_bind(const struct loaded *object, void *(*choose)(const struct slot *slot, void *context), void *context)
{
	static const int64_t tables[][2] = {{DT_RELA, DT_RELASZ}, {DT_JMPREL, DT_PLTRELSZ}};
	const Elf64_Sym *symbols = dynamic_table(object, DT_SYMTAB);
	const char *names = dynamic_table(object, DT_STRTAB);
	bool is_unprotected = false;
	for(size_t table = 0; table < COUNT_OF(tables); table++) {
		const Elf64_Rela *entry = dynamic_table(object, tables[table][0]);
		for(size_t left = dynamic_value(object, tables[table][1], 0) / sizeof *entry; left; left--, entry++) {
			const size_t index = ELF64_R_SYM(entry->r_info);
			void **place = address_in(object, entry->r_offset);
			const Elf64_Phdr *segment = index && !entry->r_addend ? loaded_segment_at(object, place) : NULL;
			if(!segment || !(segment->p_flags & PF_W))
				continue;
			const Elf64_Sym *symbol = &symbols[index];
			const char *version = symbol->st_shndx == SHN_UNDEF ? version_of(object, index) : NULL;
			void *chosen = choose(&(struct slot){place, ELF64_R_TYPE(entry->r_info),
			                                     names + symbol->st_name, version, symbol},
			                      context);
			if(chosen && !is_unprotected)
				protect(relocated_constants(object), PROT_READ | PROT_WRITE);
			if(chosen)
				memcpy(place, &chosen, sizeof chosen);
			is_unprotected |= chosen != NULL;
		}
	}
	if(is_unprotected)
		protect(relocated_constants(object), PROT_READ);
}
