/* Memory for the engine's own tables. A run cannot go on without it, so these functions end the process, with a
 * message and status 1, rather than return NULL. */
#pragma once

#include <stddef.h>

enum { HUGE_PAGE_BYTES = 2 << 20 };

_Noreturn void memory_exhausted(size_t size);

/* Like calloc and realloc. */
void *memory_zeroed(size_t count, size_t size);
void *memory_resize(void *block, size_t count, size_t size);

/* Zeroed whole pages, huge ones where the size allows. */
void *memory_map(size_t size);
/* The same for a table of which little may be used: small pages, which cost nothing until they are touched. */
void *memory_reserve(size_t size);
void memory_unmap(void *start, size_t size);

/* Makes room for one more item in an array that doubles. */
#define MEMORY_RESERVE(items, count, capacity)                                                                         \
	do {                                                                                                           \
		if(__builtin_expect((count) == (capacity), 0))                                                         \
			(items) = memory_resize(items, (capacity) = 2 * (capacity) + 16, sizeof *(items));             \
	} while(0)
