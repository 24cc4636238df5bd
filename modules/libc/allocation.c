#include "libc/allocation.h"

#include "alloc/bounds.h"
#include "kernel/model/handler.h"
#include "kernel/model/trespass.h"
#include "kernel/running.h"
#include "kernel/saving/libc_blocks.h"
#include "kernel/settings/options.h"
#include "kernel/sharing/packets.h"
#include "tracking/hidden.h"
#include "tracking/shared_heap.h"

#include <malloc.h>

/* Address space is never reused, so a size that only a doomed event would ask for must not be granted. */
enum { LARGEST_SPECULATIVE_BLOCK = 1 << 30, MALLOC_ALIGNMENT = 16 };

extern REWARP_EXPORT char __executable_start[], _end[];

static bool uses_lp_heap(void)
{
	return running.lp && running.mode != MODE_QUESTION;
}

void *copy_marked(void *to, const void *from, size_t size)
{
	access_note(to, size, ACCESS_WRITE);
	if(running.lp && running.lp->heap.tracked)
		cards_mark(to, size);
	return memcpy(to, from, size);
}

static void *allocate_shared_aligned(size_t alignment, size_t size)
{
	handler_before_effect("malloc");
	return granted(shared_heap_allocate(size, alignment));
}

void *allocate_shared(size_t size)
{
	return allocate_shared_aligned(MALLOC_ALIGNMENT, size);
}

static bool has_plain_allocator(void)
{
	return lp_allocator == &plain_allocator;
}

void *rewarp_libc_malloc(size_t size)
{
	if(unlikely(!uses_lp_heap() || size > LARGEST_SPECULATIVE_BLOCK || !has_plain_allocator() ||
	            rewarp_access.version == CODE_GUARDED))
		return allocate_aligned(MALLOC_ALIGNMENT, size);
	return granted(heap_allocate(&running.lp->heap, &running.caller->arena, size));
}

void *rewarp_libc_calloc(size_t count, size_t size)
{
	size_t bytes;
	return __builtin_mul_overflow(count, size, &bytes) ? granted(NULL) : rewarp_libc_malloc(bytes);
}

void *allocate_aligned(size_t alignment, size_t size)
{
	if(!uses_lp_heap())
		return allocate_shared_aligned(alignment, size);
	if((size | alignment) > LARGEST_SPECULATIVE_BLOCK)
		handler_need_certainty();
	void *packet = bound_stock && alignment <= MALLOC_ALIGNMENT ? packets_allocate(size) : NULL;
	if(packet)
		return packet;
	void *block = lp_allocator->allocate(&running.lp->heap, &running.caller->arena, size, alignment);
	/* It may lie in an area that other LPs read, and be filled by code that is not guarded. */
	if(rewarp_access.version == CODE_GUARDED)
		access_note(block, 1, ACCESS_WRITE);
	return granted(block);
}

static _Noreturn void refuse_block(const char *function, const char *fault)
{
	rewarp_lp_fail("passed a bad pointer to %s: %s", function, fault);
}

static _Noreturn void refuse_unused_block(const char *function, const void *chunk)
{
	refuse_block(function, chunk ? "it is not the start of a block" : "that block is already free");
}

/* For a block that is in none of the engine's heaps. */
static void expect_libc_block(const char *function, const char *block)
{
	const char *stack = (const char *)__builtin_frame_address(0);
	const bool is_variable =
	    (block >= __executable_start && block < _end) || (block >= stack && block < (const char *)running.escape);
	if(running.lp && is_variable)
		refuse_block(function, "it points to a variable, not to an allocated block");
	if(region_suggests_other_rank(block))
		refuse_block(function, "it comes from another rank, and ranks share no memory");
}

/* The heap that holds a block of the region, which the running handler is about to change; NULL for an earlier run's.
 */
static struct heap *heap_to_change(const char *function, const void *block)
{
	if(heap_contains(&running.lp->heap, block)) {
		if(unlikely(rewarp_access.version == CODE_GUARDED))
			access_note(block, 1, ACCESS_WRITE);
		return &running.lp->heap;
	}
	if(!options.watches_sharing && running.mode != MODE_FINAL)
		refuse_block(function,
		             "it is not in this LP's heap, and under --shared-memory=unchecked an LP may free only its "
		             "own blocks");
	return trespass_into_heap_of(block);
}

static __attribute__((noinline)) void free_slowly(void *block)
{
	if(shared_heap_contains(block)) {
		access_note(block, 1, ACCESS_WRITE);
		handler_before_effect("free");
		if(!shared_heap_free(block))
			refuse_unused_block("free", shared_heap_block_at(block));
	} else if(!region_contains(block)) {
		expect_libc_block("free", block);
		handler_before_effect("free");
		libc_blocks_forget(block);
		free(block);
	} else if(running.lp && !(bound_stock && packets_free(block))) {
		struct heap *heap = heap_to_change("free", block);
		if(heap && !lp_allocator->free(heap, block) && running.mode != MODE_FINAL)
			refuse_unused_block("free", lp_allocator->block_at(heap, block));
	}
}

void rewarp_libc_free(void *block)
{
	if(block && unlikely(!running.lp || rewarp_access.version == CODE_GUARDED || !has_plain_allocator() ||
	                     !heap_free(&running.lp->heap, block)))
		free_slowly(block);
}

/* Outside handlers, and after its run, nobody knows whose block it is; what follows it in the region is readable. */
static size_t room_in_lp_block(const void *block)
{
	const struct heap *heap = running.lp ? heap_to_change("realloc", block) : NULL;
	if(!heap)
		return heap_region.start + heap_region.used - (const char *)block;
	const size_t room = lp_allocator->usable_size(heap, block);
	if(!room)
		refuse_unused_block("realloc", lp_allocator->block_at(heap, block));
	return room;
}

static size_t room_in(void *block)
{
	if(region_contains(block))
		return (bound_stock ? packets_room(block) : 0) ?: room_in_lp_block(block);
	if(!shared_heap_contains(block)) {
		expect_libc_block("realloc", block);
		return malloc_usable_size(block);
	}
	if(hidden.is_concealed) /* a fault must not come under the heap's lock */
		handler_before_effect("realloc");
	const size_t room = shared_heap_usable_size(block);
	if(!room)
		refuse_unused_block("realloc", shared_heap_block_at(block));
	return room;
}

static bool resizes_in_place(void *block, size_t room, size_t size)
{
	const bool fills_well = size <= room && size > room / 2;
	if(!uses_lp_heap())
		return fills_well && shared_heap_contains(block) && !bounds_have_tool();
	struct heap *heap = &running.lp->heap;
	return heap_contains(heap, block) &&
	       (has_plain_allocator() ? fills_well : lp_allocator->resize(heap, block, size));
}

void *rewarp_libc_realloc(void *block, size_t size)
{
	if(!block)
		return rewarp_libc_malloc(size);
	const size_t room = room_in(block);
	return resizes_in_place(block, room, size) ? block : move_block(block, room, size);
}

size_t rewarp_libc_malloc_usable_size(void *block)
{
	return block ? room_in(block) : 0;
}
