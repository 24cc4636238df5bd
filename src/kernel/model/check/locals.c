#include "kernel/model/check/locals.h"

#include "alloc/memory.h"
#include "kernel/model/check/blame.h"
#include "kernel/model/check/bytes.h"
#include "kernel/model/exceptions.h"
#include "kernel/model/handler.h"

#include <ctype.h>
#include <errno.h>
#include <link.h>

enum { UNTOUCHED, BEFORE_THE_RUN };

static struct {
	uint64_t *writers; /* for each byte, the number of the last trial to write it */
	uint64_t number;
	size_t first, end; /* of what this trial has written */
	const void *instruction;
} locals;

/* The first object is the executable. */
static int find_locals(struct dl_phdr_info *object, size_t size, void *context)
{
	(void)size, (void)context;
	for(const ElfW(Phdr) *segment = object->dlpi_phdr; segment < object->dlpi_phdr + object->dlpi_phnum;
	    segment++) {
		if(segment->p_type != PT_TLS)
			continue;
		const char *now = object->dlpi_tls_data,
		           *at_first = (const char *)(object->dlpi_addr + segment->p_vaddr);
		trial.locals = (uintptr_t)now;
		trial.locals_size = segment->p_memsz;
		locals.writers = memory_zeroed(segment->p_memsz, sizeof *locals.writers);
		for(size_t i = 0; i < segment->p_memsz; i++)
			locals.writers[i] =
			    now[i] == (i < segment->p_filesz ? at_first[i] : 0) ? UNTOUCHED : BEFORE_THE_RUN;
	}
	return 1;
}

/* A static libc has its variables among the model's, and sets these in every thread. */
static void excuse(const void *pointer)
{
	const size_t offset = (uintptr_t)pointer - trial.locals;
	for(size_t i = 0; offset < trial.locals_size && i < sizeof(void *); i++)
		locals.writers[offset + i] = UNTOUCHED;
}

void locals_start(void)
{
	dl_iterate_phdr(find_locals, NULL);
	excuse(__ctype_b_loc());
	excuse(__ctype_tolower_loc());
	excuse(__ctype_toupper_loc());
	trial.error_number = (uintptr_t)&errno;
	locals.number = BEFORE_THE_RUN;
}

void locals_stop(void)
{
	free(locals.writers);
}

void locals_begin_trial(void)
{
	locals.number++;
	locals.first = SIZE_MAX;
	locals.end = 0;
}

static _Noreturn void refuse(const char *verb, const char *source, const void *instruction)
{
	handler_fail(
	    "%s a thread-local value in %s that %s has left, which another thread would not see; keep it in the "
	    "LP's state",
	    verb, check_function_at(instruction), source);
}

void locals_use(const void *address, size_t size, enum access access, const void *instruction)
{
	if(exceptions_are_kept_at(address)) /* each event leaves them as it found them */
		return;
	const size_t first = (uintptr_t)address - trial.locals;
	const size_t end = size < trial.locals_size - first ? first + size : trial.locals_size;
	for(size_t i = first; i < end; i++)
		if(access == ACCESS_WRITE)
			locals.writers[i] = locals.number;
		else if(locals.writers[i] != UNTOUCHED && locals.writers[i] != locals.number)
			refuse("reads",
			       locals.writers[i] == BEFORE_THE_RUN ? "code before the run" : "an earlier event",
			       instruction);
	if(access != ACCESS_WRITE)
		return;
	locals.first = first < locals.first ? first : locals.first;
	locals.end = end > locals.end ? end : locals.end;
	locals.instruction = instruction;
}

uint64_t locals_hash(void)
{
	uint64_t hash = 0;
	for(size_t i = locals.first; i < locals.end; i++)
		if(locals.writers[i] == locals.number)
			hash = hash_word(hash, ((const uint8_t *)trial.locals)[i]);
	return hash;
}

void locals_refuse_update(void)
{
	refuse("updates", "an earlier event", locals.instruction);
}
