/* A shared library for the random model. Neither the engine nor the rewriter knows anything of it. */
#pragma once

#include <stdint.h>

/* Adds to a series, which is NULL at first, and returns a hash of it. A series grows, shrinks and moves. */
struct series;
uint64_t series_add(struct series **series, uint64_t value);

/* These depend on all earlier calls. The second allocates for a static. */
uint64_t library_ticket(uint64_t value);
uint64_t library_remember(uint64_t value);
