/* The primitives of libc/allocation.h, where there is no kernel to tell a certain event from a speculative one. */
#include "libc/allocation.h"

#include "state/lp.h"

#include <malloc.h>

void *copy_marked(void *to, const void *from, size_t size)
{
	if(state_thread.running && state_thread.running->heap.tracked)
		cards_mark(to, size);
	return memcpy(to, from, size);
}

void *rewarp_libc_malloc(size_t size)
{
	struct lp *lp = state_thread.running;
	return lp ? granted(heap_allocate(&lp->heap, &state_thread.arena, size)) : malloc(size);
}

void *rewarp_libc_calloc(size_t count, size_t size)
{
	if(!state_thread.running)
		return calloc(count, size);
	size_t bytes;
	return __builtin_mul_overflow(count, size, &bytes) ? granted(NULL) : rewarp_libc_malloc(bytes);
}

void *allocate_aligned(size_t alignment, size_t size)
{
	struct lp *lp = state_thread.running;
	return lp ? granted(heap_allocate_aligned(&lp->heap, &state_thread.arena, size, alignment))
	          : aligned_alloc(alignment, size);
}

/* An event may run again, so it leaves libc's blocks alone. */
void rewarp_libc_free(void *block)
{
	struct lp *lp = state_thread.running;
	if(!lp && !region_contains(block))
		free(block);
	else if(lp && region_contains(block) && !heap_free(&lp->heap, block))
		state_misuse("an event passed %p to free, which is not a block in use of its LP", block);
}

size_t rewarp_libc_malloc_usable_size(void *block)
{
	if(!region_contains(block))
		return malloc_usable_size(block);
	const size_t room = state_thread.running ? heap_usable_size(&state_thread.running->heap, block) : 0;
	if(!room)
		state_misuse("only the events of its own LP can resize or measure a block, and %p is not theirs",
		             block);
	return room;
}

void *rewarp_libc_realloc(void *block, size_t size)
{
	if(!state_thread.running && !region_contains(block))
		return realloc(block, size);
	return block ? move_block(block, rewarp_libc_malloc_usable_size(block), size) : rewarp_libc_malloc(size);
}
