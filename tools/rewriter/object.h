/* A relocatable x86-64 ELF file, in a form that can be changed and written back.
 *
 * Reading checks every index and offset, so users may follow them without checks: a symbol's section exists, and a
 * relocation's symbol exists and its offset lies in its section. A file that breaks these rules ends the process with
 * an error. Sections and symbols keep their indices until the file is written.
 */
#pragma once

#include "rewriter/support.h"

#include <elf.h>
#include <libelf.h>

enum {
	LARGEST_ALIGNMENT = 1 << 24,
	/* For the medium and large code models. <elf.h> lacks them. */
	SHN_LARGE_COMMON = 0xff02,
	SECTION_IS_LARGE = 0x10000000,
};

struct relocation {
	uint64_t offset;
	uint32_t type, symbol;
	int64_t addend;
};

struct section {
	const char *name;
	Elf64_Shdr header;
	byte_list bytes;
	LIST(struct relocation) relocations; /* sorted by offset when read */
};

struct symbol {
	const char *name;
	uint64_t value, size;
	uint16_t section; /* or SHN_UNDEF, SHN_ABS, SHN_COMMON */
	uint8_t type, binding, visibility;
};

struct object {
	const char *path;
	uint8_t abi;
	LIST(struct section *) sections;
	LIST(struct symbol) symbols;
};

/* Opens an x86-64 ELF file of any type. */
Elf *open_elf(const char *path);

struct object *object_read(const char *path);
void object_write(const struct object *object, const char *path);

_Noreturn void object_is_damaged(const struct object *object, const char *cause);

/* The index of the first section of that name, or 0. */
uint16_t object_find_section(const struct object *object, const char *name);

/* The global or weak symbol of that name, defined or not; or NULL. */
struct symbol *object_find_global(const struct object *object, const char *name);

/* The section that a symbol lies in, or NULL. */
const struct section *object_section_of(const struct object *object, const struct symbol *symbol);

/* The first relocation at or after `offset`, as an index, which may be the count. */
size_t section_first_relocation(const struct section *section, uint64_t offset);

/* These return the new index. */
uint16_t object_add_section(struct object *object, const char *name, uint64_t flags);
uint32_t object_add_symbol(struct object *object, struct symbol symbol);
uint32_t object_import(struct object *object, const char *name, uint8_t type);

/* A section under construction, and the symbol at its start. */
struct part {
	struct section *section;
	uint16_t index;
	uint32_t symbol;
};

struct part object_add_part(struct object *object, const char *name, uint64_t flags);

/* Appends a field of `size` bytes for the linker to fill. */
void section_append_reference(struct section *section, uint32_t type, uint32_t symbol, int64_t addend, size_t size);
