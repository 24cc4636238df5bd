/* rewarp-cc sends a model's calls of X to rewarp_libc_X, wherever the engine has such a function.
 *
 * In an event handler these use the running LP's heap; elsewhere, the shared heap, or libc's in the state
 * library. Every kind of block may be freed and resized anywhere.
 */
#pragma once

#include "alloc/compiler.h"

#include <errno.h>
#include <stddef.h>

/* The primitives. The kernel has one set, and the state library another. */
REWARP_EXPORT void *rewarp_libc_malloc(size_t size);
REWARP_EXPORT void *rewarp_libc_calloc(size_t count, size_t size);
REWARP_EXPORT void *rewarp_libc_realloc(void *block, size_t size);
REWARP_EXPORT void rewarp_libc_free(void *block);
REWARP_EXPORT size_t rewarp_libc_malloc_usable_size(void *block);
void *allocate_aligned(size_t alignment, size_t size);

/* A block of the shared heap, wherever it is called. Only the kernel has one. */
void *allocate_shared(size_t size);

/* Copies into memory that may be an LP's, and marks it. */
void *copy_marked(void *to, const void *from, size_t size);

/* realloc by allocating, copying and freeing. `room` is the size of `block`. */
void *move_block(void *block, size_t room, size_t size);

static inline void *granted(void *block)
{
	if(unlikely(!block))
		errno = ENOMEM;
	return block;
}
