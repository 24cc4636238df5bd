#include "kernel/model/check/blocks.h"

#include "alloc/memory.h"
#include "kernel/model/check/access.h"
#include "kernel/model/check/blame.h"
#include "kernel/model/check/undo.h"

enum { MOST_RETIRED_BYTES = 1 << 30 };

static struct {
	struct answer {
		uintptr_t question, value;
	} * answers;
	size_t answer_count, answer_capacity, next_answer;
	struct retired {
		struct heap *heap;
		char *block;
	} * retired;
	size_t retired_count, retired_capacity, retired_bytes;
} blocks;

static uintptr_t note(uintptr_t question, uintptr_t value)
{
	if(trial.gap)
		return value;
	MEMORY_RESERVE(blocks.answers, blocks.answer_count, blocks.answer_capacity);
	blocks.answers[blocks.answer_count++] = (struct answer){question, value};
	return value;
}

static uintptr_t recall(uintptr_t question)
{
	if(blocks.next_answer == blocks.answer_count || blocks.answers[blocks.next_answer].question != question)
		handler_escape(INCIDENT_SHARED);
	return blocks.answers[blocks.next_answer++].value;
}

static void *allocate(struct heap *heap, struct arena *arena, size_t size, size_t alignment)
{
	if(trial.is_rehearsal)
		return (void *)recall(size);
	char *block = bounded_allocator.allocate(heap, arena, size, alignment);
	if(block)
		check_enter_block(heap, block, size ? size : 1, 0, PAGE_BYTES);
	return (void *)note(size, (uintptr_t)block);
}

static void prepare_to_change(const struct heap *heap, const char *block)
{
	if(trial.is_event && heap != &running.lp->heap)
		check_refuse((struct reason){.reach = REACH_WRITE, .address = block});
	check_before_change(block, 1, NULL);
}

static void let_go_of_retired(void)
{
	for(size_t i = 0; i < blocks.retired_count; i++) {
		const struct retired *old = &blocks.retired[i];
		const char *chunk = heap_chunk_at(old->heap, old->block); /* the block may once have been longer */
		undo_change_flags(chunk, heap_usable_size(old->heap, chunk), UINT32_MAX, 0);
		bounds_quarantine(old->heap, old->block);
	}
	blocks.retired_count = blocks.retired_bytes = 0;
}

static bool free_block(struct heap *heap, void *block)
{
	if(trial.is_rehearsal)
		return recall((uintptr_t)block);
	const size_t size = bounded_allocator.usable_size(heap, block);
	if(!size) { /* which only a final event survives */
		trial_note_gap(GAP_ELSEWHERE);
		return false;
	}
	prepare_to_change(heap, block);
	bounds_retire(heap, block);
	undo_change_flags(block, size, CELL_ROOM, 0);
	MEMORY_RESERVE(blocks.retired, blocks.retired_count, blocks.retired_capacity);
	blocks.retired[blocks.retired_count++] = (struct retired){heap, block};
	blocks.retired_bytes += size + CACHE_LINE;
	if(blocks.retired_count > 1 && blocks.retired_bytes > MOST_RETIRED_BYTES)
		trial_note_gap(GAP_TOO_LARGE);
	if(trial.gap)
		let_go_of_retired();
	return note((uintptr_t)block, true);
}

static size_t usable_size(const struct heap *heap, const void *block)
{
	if(trial.is_rehearsal)
		return recall((uintptr_t)block);
	return note((uintptr_t)block, bounded_allocator.usable_size(heap, block));
}

/* The cells between the two ends are filled in anew when they are used. */
static bool resize(struct heap *heap, void *block, size_t size)
{
	if(trial.is_rehearsal)
		return recall(size);
	prepare_to_change(heap, block);
	const size_t old_size = bounded_allocator.usable_size(heap, block);
	if(!bounded_allocator.resize(heap, block, size))
		return note(size, false);
	const size_t first = (size < old_size ? size : old_size) - 1, end = size < old_size ? old_size : size;
	undo_change_flags((char *)block + first, end - first, CELL_ROOM, 0);
	return note(size, true);
}

static char *block_at(const struct heap *heap, const void *address)
{
	return bounded_allocator.block_at(heap, address);
}

const struct allocator check_allocator = {allocate, free_block, usable_size, resize, block_at};

void blocks_rewind(void)
{
	blocks.next_answer = 0;
}

void blocks_close(void)
{
	let_go_of_retired();
	blocks.answer_count = 0;
}

void blocks_stop(void)
{
	free(blocks.answers);
	free(blocks.retired);
	memset(&blocks, 0, sizeof blocks);
}
