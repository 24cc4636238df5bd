/* The allocator of --check. A rehearsal does not touch the heap's books: it gets the answers that the real run got.
 * Until the trial ends, no block that it has freed is used again, so what a rehearsal finds there is still the same. */
#pragma once

#include "alloc/bounds.h"

extern const struct allocator check_allocator;

/* Before each rehearsal. */
void blocks_rewind(void);

/* Ends the trial. */
void blocks_close(void);

void blocks_stop(void);
