#include "kernel/saving/contents.h"

#include "alloc/cards.h"
#include "alloc/size_class.h"
#include "kernel/saving/layout.h"
#include "kernel/saving/own_stack.h"
#include "tracking/rewritten.h"

#include <stdio.h>
#include <unistd.h>

#define READS_RED_ZONES __attribute__((no_sanitize("address", "thread")))

enum { LONGEST_RUN = 64 * PAGE_BYTES }; /* it is still in the cache when it is written */

struct run {
	uint64_t offset, size; /* a size of 0 ends the list */
};

static const char *holder_of(const void *address, const char *what)
{
	static char words[200];
	const struct model_variable *variables;
	for(size_t i = rewritten_variables(&variables); i--;) {
		if((uintptr_t)address - (uintptr_t)variables[i].address < variables[i].size) {
			snprintf(words, sizeof words, "the global variable %s", variables[i].name);
			return words;
		}
	}
	return what;
}

/* Through a weak reference, the linker makes no copy of it. */
extern REWARP_EXPORT char *tzname[2] __attribute__((weak));

/* These variables of libc's may lie among those that the model uses. */
static bool is_set_again(const void *word)
{
	return (uintptr_t)word - (uintptr_t)tzname < sizeof tzname || word == &environ;
}

static void object_to(struct contents_writer *writer, const uintptr_t *word, uintptr_t value, const char *what)
{
	const char *library = layout_shifted_at(value, true);
	if(is_set_again(word))
		return;
	if(own_stack_contains(word)) {
		if(!library && libc_blocks_have(&writer->blocks, value))
			writer->doubt = "a block of libc's own";
	} else if(library) {
		save_give_up(writer->file,
		             "%s points into %s, and this system does not let a program turn random addresses off; "
		             "link the model with -static, or allow the system call personality",
		             holder_of(word, what), library);
	} else if(libc_blocks_have(&writer->blocks, value)) {
		save_give_up(
		    writer->file,
		    "%s points to a block of libc's own, as after regcomp, opendir, fmemopen or open_memstream; "
		    "release that when the model is done with it",
		    holder_of(word, what));
	}
}

static uintptr_t *first_word(const char *start)
{
	return (uintptr_t *)round_up((uintptr_t)start, sizeof(uintptr_t));
}

READS_RED_ZONES void contents_inspect(struct contents_writer *writer, const char *start, size_t size, const char *what)
{
	const struct libc_blocks *blocks = &writer->blocks;
	const uintptr_t library_floor = layout_has_shifts(true) ? (uintptr_t)KEPT_START + UINT32_MAX : UINTPTR_MAX;
	const uintptr_t least = blocks->count ? blocks->starts[0] : 1,
	                most = blocks->count ? blocks->starts[blocks->count - 1] : 1;
	const uintptr_t user_space = (uintptr_t)1 << 47;
	for(const uintptr_t *word = first_word(start); (const char *)(word + 1) <= start + size; word++) {
		const bool may_be_block = *word - least <= most - least && *word % 16 == 0;
		if(unlikely(may_be_block || (*word >= library_floor && *word < user_space)))
			object_to(writer, word, *word, what);
	}
}

READS_RED_ZONES void contents_mend(struct save_file *file, char *start, size_t size, const char *what)
{
	for(uintptr_t *word = first_word(start); layout_has_shifts(false) && (char *)(word + 1) <= start + size;
	    word++) {
		const char *library =
		    own_stack_contains(word) || is_set_again(word) ? NULL : layout_shifted_at(*word, false);
		if(library)
			save_refuse(file, "%s points into %s, which has changed or lies at another address",
			            holder_of(word, what), library);
		*word = layout_translate(*word);
	}
}

/* No library function, which a sanitizer would watch. */
static READS_RED_ZONES bool are_all_zero(const char *start, size_t size)
{
	typedef uint64_t loose_word __attribute__((aligned(1), may_alias));
	size_t i = 0;
	while(i + sizeof(loose_word) <= size && !*(const loose_word *)(start + i))
		i += sizeof(loose_word);
	while(i < size && !start[i])
		i++;
	return i == size;
}

static size_t page_part(size_t offset, size_t size)
{
	return size - offset < PAGE_BYTES ? size - offset : PAGE_BYTES;
}

void contents_write(struct contents_writer *writer, const char *start, size_t size, const char *what)
{
	for(struct run run = {0}; run.offset < size && !*writer->file->problem; run.offset += run.size ?: PAGE_BYTES) {
		run.size = 0;
		for(size_t end = run.offset;
		    end < size && run.size < LONGEST_RUN && !are_all_zero(start + end, page_part(end, size));
		    end = run.offset + run.size)
			run.size += page_part(end, size);
		if(!run.size)
			continue;
		contents_inspect(writer, start + run.offset, run.size, what);
		SAVE_PUT(writer->file, run);
		save_put(writer->file, start + run.offset, run.size);
	}
	SAVE_PUT(writer->file, ((struct run){size, 0}));
}

/* A page that was never touched stays so. */
static READS_RED_ZONES void clear(char *start, size_t size)
{
	for(size_t offset = 0; offset < size; offset += PAGE_BYTES)
		for(size_t i = are_all_zero(start + offset, page_part(offset, size)) ? 0 : page_part(offset, size);
		    i--;)
			((volatile char *)start)[offset + i] = 0;
}

void contents_read(struct save_file *file, char *start, size_t size, const char *what, bool are_zeros)
{
	for(size_t done = 0;;) {
		struct run run;
		SAVE_GET(file, run);
		if(run.offset < done || run.offset > size || run.size > size - run.offset)
			save_refuse(file, "it does not fit this program, in %s", what);
		if(!are_zeros)
			clear(start + done, run.offset - done);
		if(!run.size)
			return;
		save_get(file, start + run.offset, run.size);
		contents_mend(file, start + run.offset, run.size, what);
		done = run.offset + run.size;
	}
}
