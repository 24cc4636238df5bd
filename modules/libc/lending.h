/* libc's own calls of malloc and its kin. They stay libc's, with two exceptions: a block of the engine's goes back to
 * the engine, whoever frees or resizes it; and one block at a time can be lent, for a function that keeps its caller's
 * data in it. */
#pragma once

#include "alloc/region.h"
#include "kernel/model/handler.h"
#include "libc/loaded.h"
#include "tracking/shared_heap.h"

static inline bool is_libc_block(const void *block)
{
	return !region_contains(block) && !shared_heap_contains(block);
}

/* libc's next block on this thread comes from `allocate`, which gives zeros. NULL takes the offer back, and so does
 * leaving the handler. */
static inline void lend_next_block(void *(*allocate)(size_t size))
{
	running.lender = allocate;
}

/* For a shared libc. A static link wraps its calls instead. */
void lending_start(const struct loaded *libc);
