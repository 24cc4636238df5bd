#include "libc/allocation.h"

#include "kernel/model/handler.h"
#include "kernel/running.h"

#include <malloc.h>
#include <stdio.h>

/* Address space is never reused, so a size that only a doomed event would ask for must not be granted. */
enum { LARGEST_SPECULATIVE_BLOCK = 1 << 30 };

extern REWARP_EXPORT char __executable_start[], _end[];

static bool uses_lp_heap(void)
{
	return running.lp && running.mode != MODE_QUESTION;
}

void *copy_marked(void *to, const void *from, size_t size)
{
	if(running.lp && running.lp->heap.tracked)
		cards_mark(to, size);
	return memcpy(to, from, size);
}

void *rewarp_libc_malloc(size_t size)
{
	if(unlikely(!uses_lp_heap()))
		return malloc(size);
	if(unlikely(size > LARGEST_SPECULATIVE_BLOCK))
		handler_need_certainty();
	return granted(heap_allocate(&running.lp->heap, &running.caller->arena, size));
}

void *rewarp_libc_calloc(size_t count, size_t size)
{
	if(unlikely(!uses_lp_heap()))
		return calloc(count, size);
	size_t bytes;
	return __builtin_mul_overflow(count, size, &bytes) ? granted(NULL) : rewarp_libc_malloc(bytes);
}

static _Noreturn void refuse_block(const char *function, const void *block)
{
	const char *kind = "it is not the start of a block";
	if(!region_contains(block))
		kind = "it points to a variable, not to an allocated block";
	else if(!heap_contains(&running.lp->heap, block))
		kind = "it is not in this LP's heap, and an LP may free only its own blocks";
	else if(!heap_chunk_at(&running.lp->heap, block))
		kind = "that block is already free";
	rewarp_lp_fail("passed a bad pointer to %s: %s", function, kind);
}

static bool is_variable(const char *address)
{
	const char *stack = (const char *)__builtin_frame_address(0);
	return (address >= __executable_start && address < _end) ||
	       (address >= stack && address < (const char *)running.escape);
}

static void free_libc_block(const char *function, void *block)
{
	if(running.lp && is_variable(block))
		refuse_block(function, block);
	handler_need_certainty();
	if(running.mode != MODE_REPLAY)
		free(block);
}

void rewarp_libc_free(void *block)
{
	if(unlikely(!region_contains(block))) {
		if(block)
			free_libc_block("free", block);
	} else if(likely(running.lp) && unlikely(!heap_free(&running.lp->heap, block)) && running.mode != MODE_FINAL) {
		refuse_block("free", block);
	}
}

/* Outside handlers nobody knows whose block it is; what follows it in the region is at least readable. */
static size_t room_in(void *block)
{
	if(!region_contains(block)) {
		if(running.lp && is_variable(block))
			refuse_block("realloc", block);
		return malloc_usable_size(block);
	}
	if(!running.lp)
		return heap_region.start + heap_region.used - (char *)block;
	const size_t room = heap_usable_size(&running.lp->heap, block);
	if(!room)
		refuse_block("realloc", block);
	return room;
}

void *rewarp_libc_realloc(void *block, size_t size)
{
	if(!uses_lp_heap() && !region_contains(block))
		return realloc(block, size);
	if(!block)
		return rewarp_libc_malloc(size);
	const size_t room = room_in(block);
	if(uses_lp_heap() && region_contains(block) && size <= room && size > room / 2)
		return block;
	return move_block(block, room, size);
}

size_t rewarp_libc_malloc_usable_size(void *block)
{
	return block ? room_in(block) : 0;
}

void *allocate_aligned(size_t alignment, size_t size)
{
	if(!uses_lp_heap())
		return aligned_alloc(alignment, size);
	if((size | alignment) > LARGEST_SPECULATIVE_BLOCK)
		handler_need_certainty();
	return granted(heap_allocate_aligned(&running.lp->heap, &running.caller->arena, size, alignment));
}

/* libc would resize the model's buffer with its own realloc. */
REWARP_EXPORT ssize_t rewarp_libc_getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
	handler_need_certainty();
	char *read = NULL;
	size_t room = 0;
	ssize_t length = getdelim(&read, &room, delimiter, stream);
	if(length >= 0 && (!*line || *capacity <= (size_t)length)) {
		char *larger = rewarp_libc_realloc(*line, room);
		*line = larger ? larger : *line;
		*capacity = larger ? room : *capacity;
		length = larger ? length : -1;
	}
	if(length >= 0)
		memcpy(*line, read, (size_t)length + 1);
	free(read);
	return length;
}

REWARP_EXPORT ssize_t rewarp_libc___getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
	return rewarp_libc_getdelim(line, capacity, delimiter, stream);
}

REWARP_EXPORT ssize_t rewarp_libc_getline(char **line, size_t *capacity, FILE *stream)
{
	return rewarp_libc_getdelim(line, capacity, '\n', stream);
}
