/* Memory for the libraries. Inside a handler it comes from the LP's heap, and running out of it fails the event. */
#pragma once

#include "kernel/running.h"

#include <stddef.h>
#include <stdlib.h>

static inline void *checked_block(void *block, size_t size)
{
	if(unlikely(!block))
		rewarp_lp_fail("ran out of memory for %zu bytes of topology or agents", size);
	return block;
}

/* libc may answer a size of 0 with NULL, which would look like a failure. */
static inline void *allocate_zeros(size_t size)
{
	return checked_block(calloc(1, size ? size : 1), size);
}

static inline void *reallocate(void *block, size_t size)
{
	return checked_block(realloc(block, size), size);
}
