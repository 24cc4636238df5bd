/* rewarp-cc sends a model's calls of X to rewarp_libc_X, wherever the engine has such a function.
 *
 * In an event handler these use the running LP's heap; elsewhere, libc's. Both kinds of block may be freed and resized
 * anywhere, except that an event must not free another LP's.
 */
#pragma once

#include "alloc/compiler.h"

#include <stddef.h>

REWARP_EXPORT void *rewarp_libc_malloc(size_t size);
REWARP_EXPORT void *rewarp_libc_calloc(size_t count, size_t size);
REWARP_EXPORT void *rewarp_libc_realloc(void *block, size_t size);
REWARP_EXPORT void rewarp_libc_free(void *block);

/* Copies into memory that may be an LP's, and marks it. */
void *copy_marked(void *to, const void *from, size_t size);
