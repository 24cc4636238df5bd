/* The program and its shared libraries, as the dynamic linker has laid them out. None of this needs a constructor to
 * have run. */
#pragma once

#include <elf.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct loaded {
	const char *path; /* empty for the program */
	uintptr_t base;
	const Elf64_Phdr *segments;
	size_t segment_count;
	const Elf64_Dyn *dynamic; /* it tells objects apart; NULL in a static program */
};

/* These return false if there is no such object. A name is what another object needs it by. */
bool loaded_holding(const void *address, struct loaded *object);
bool loaded_named(const char *name, struct loaded *object);
struct loaded loaded_program(void);

/* The loaded segment of the object that holds `address`, or NULL. */
const Elf64_Phdr *loaded_segment_at(const struct loaded *object, const void *address);

/* The name of the `index`th library that it needs, or NULL. */
const char *loaded_need(const struct loaded *object, size_t index);

/* Whole pages. */
struct pages {
	char *start, *end;
};

/* The part of a segment that stays writable after the object has been relocated; it may be empty. */
struct pages loaded_writable_pages(const struct loaded *object, const Elf64_Phdr *segment);

/* A place that the dynamic linker fills by a symbol's name. */
struct slot {
	void **place;
	unsigned relocation; /* its type */
	const char *name, *version;
	const Elf64_Sym *symbol;
};

/* Calls `choose` for each slot, and fills the slot with what it returns, unless that is NULL. */
void loaded_bind(const struct loaded *object, void *(*choose)(const struct slot *slot, void *context), void *context);
