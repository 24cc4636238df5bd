/* What the model and its libraries have mapped. A mapping is shared memory too, for as long as it is writable.
 * Any thread may note and forget; the rest is for one thread at a time, while no other runs a handler.
 */
#pragma once

#include "tracking/ranges.h"

enum { MAPPING_IS_SHARED = 1 << 16 }; /* in a protection: with a file or another process */

/* The size is rounded up to whole pages. `name` must last. */
void mappings_note(void *start, size_t size, int protection, const char *name);
void mappings_forget(void *start, size_t size);

/* NULL if none holds the address. */
const struct range *mappings_at(const void *address);
size_t mappings_all(const struct range **all);
