#include "kernel/model/check/access.h"

#include "alloc/bounds.h"
#include "alloc/memory.h"
#include "kernel/model/check/blame.h"
#include "kernel/model/check/locals.h"
#include "kernel/model/check/undo.h"
#include "tracking/shared.h"

#include <dlfcn.h>

enum { ENTERED_BYTES = 256 }; /* at a time, so that a large block costs only where it is used */

/* The first event of another LP to read a block. */
static struct reader {
	const char *block;
	struct origin origin;
	const void *instruction;
} * readers;
static size_t reader_count, reader_capacity;

static struct reason library_call;

static const struct lp *lp_of(const struct heap *heap)
{
	return (const struct lp *)((const char *)heap - offsetof(struct lp, heap));
}

struct words check_name_library_call(void)
{
	struct words words;
	Dl_info library;
	const char *caller = rewritten_function_name(library_call.instruction);
	const bool has_name = library_call.address && dladdr(library_call.address, &library) && library.dli_sname;
	snprintf(words.text, sizeof words.text, "calls %s%s%s", has_name ? library.dli_sname : "a library",
	         caller ? " in " : "", caller ?: "");
	return words;
}

void check_enter_block(const struct heap *heap, const char *block, size_t size, size_t first, size_t most)
{
	const size_t end = size - first < most ? size : first + most;
	const uint32_t tag = lp_of(heap)->id << CELL_TAG_SHIFT;
	uint32_t *cell = cell_of(block + first);
	for(size_t offset = first; offset < end; offset += GRANULE, cell++)
		*cell = (*cell & CELL_FLAGS) | tag | (end - offset < GRANULE ? end - offset : GRANULE);
}

/* A compiler may load more than it needs, as far as the block's alignment makes that safe. */
static bool is_within(struct bounds block, const char *address, size_t size, enum access access)
{
	const size_t offset = address - block.start;
	return offset < block.size &&
	       size <= (access == ACCESS_READ ? round_up(block.size, GRANULE) : block.size) - offset;
}

static struct bounds expect_block(const struct heap *heap, const char *address, size_t size, enum access access,
                                  const void *instruction)
{
	const char *verb = access == ACCESS_READ ? "reads" : "writes";
	const struct bounds block = heap ? bounds_at(heap, address) : (struct bounds){0};
	if(!block.start)
		handler_fail("%s outside any block in %s: after free, or far past a block's end", verb,
		             check_function_at(instruction));
	if(block.is_freed)
		handler_fail("%s a block of %zu bytes after free, in %s", verb, block.size,
		             check_function_at(instruction));
	if(!is_within(block, address, size, access))
		handler_fail("%s %s of a block of %zu bytes in %s: %zu byte%s at offset %td", verb,
		             address < block.start ? "before the start" : "past the end", block.size,
		             check_function_at(instruction), size, size == 1 ? "" : "s", address - block.start);
	return block;
}

/* All LPs may read what INIT has left, for as long as no event changes it. */
static void read_foreign_block(struct bounds block, const void *address, const void *instruction)
{
	if(*cell_of(address) & CELL_PUBLISHED)
		return;
	if(undo_flags_in(block.start, block.size) & CELL_CHANGED)
		check_refuse((struct reason){REACH_READ, address, NULL, instruction});
	undo_change_flags(block.start, block.size, 0, CELL_PUBLISHED);
	MEMORY_RESERVE(readers, reader_count, reader_capacity);
	readers[reader_count++] = (struct reader){block.start, origin_here(), instruction ?: rewritten_latest_call()};
}

void check_before_change(const void *address, size_t size, const void *instruction)
{
	if(!trial.is_event || !reader_count || !(undo_flags_in(address, size) & CELL_PUBLISHED))
		return;
	const char *block = bounds_at(&running.lp->heap, address).start;
	const struct reader *reader = &readers[reader_count - 1];
	while(reader > readers && reader->block != block)
		reader--;
	handler_fail(
	    "changes a block in %s that is not its own alone: %s reads the memory of LP %u in %s; such events run "
	    "alone, and ranks share no memory: send the data in an event rather than a pointer to it",
	    check_function_at(instruction), origin_name(reader->origin).text, running.lp->id,
	    rewritten_function_name(reader->instruction) ?: "its handler");
}

static void use_heap(const char *address, size_t size, enum access access, const void *instruction)
{
	const struct heap *heap = owners_heap_at(address);
	const bool is_foreign = trial.is_event && heap && heap != &running.lp->heap;
	if(is_foreign && access == ACCESS_WRITE) {
		check_refuse((struct reason){REACH_WRITE, address, NULL, instruction});
		return;
	}
	const struct bounds block = expect_block(heap, address, size, access, instruction);
	if(!(*cell_of(address) & CELL_ROOM))
		check_enter_block(heap, block.start, block.size,
		                  (size_t)(address - block.start) / ENTERED_BYTES * ENTERED_BYTES, ENTERED_BYTES);
	if(is_foreign) {
		read_foreign_block(block, address, instruction);
	} else if(access == ACCESS_READ) {
		undo_open_doubts(address, size);
	} else {
		check_before_change(address, size, instruction);
		undo_open(address, size);
	}
}

static void write_elsewhere(const void *address, const void *instruction)
{
	if(trial.is_event && (shared_name_at(address) || region_contains(address)))
		check_refuse((struct reason){REACH_WRITE, address, NULL, instruction});
	trial_note_gap(GAP_ELSEWHERE);
}

void check_access(const void *address, size_t size, enum access access, const void *instruction)
{
	if(access == ACCESS_UNKNOWN) {
		if(!trial.gap)
			library_call = (struct reason){REACH_LIBRARY, address, NULL, instruction};
		trial_note_gap(GAP_LIBRARY);
	} else if(!size || (uintptr_t)address == trial.error_number || trial_lets_pass(address, size, access)) {
		return;
	} else if((uintptr_t)address - trial.region_start < trial.region_size) {
		use_heap(address, size, access, instruction);
	} else if((uintptr_t)address - trial.locals < trial.locals_size) {
		locals_use(address, size, access, instruction);
	} else {
		write_elsewhere(address, instruction);
	}
}

void check_access_stop(void)
{
	free(readers);
	readers = NULL;
	reader_count = reader_capacity = 0;
}
