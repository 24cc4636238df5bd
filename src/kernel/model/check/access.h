/* The rules of --check for memory, and for the blocks of the LPs' heaps. */
#pragma once

#include "kernel/model/check/trial.h"
#include "kernel/model/naming.h"

/* The listener of the real run. */
void check_access(const void *address, size_t size, enum access access, const void *instruction);

/* The trial's first call of library code, as a predicate. */
struct words check_name_library_call(void);

/* Fills in the cells of `block`, for `most` bytes from the offset `first`. Both are multiples of a granule. */
void check_enter_block(const struct heap *heap, const char *block, size_t size, size_t first, size_t most);

/* Before an event changes or frees bytes of a block of its own. */
void check_before_change(const void *address, size_t size, const void *instruction);

void check_access_stop(void);
