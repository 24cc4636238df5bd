/* The scratch that one worker's committed events have left since the last barrier. Of what several left in the same
 * place, only the latest survives. */
#pragma once

#include "kernel/sharing/draft.h"

/* A hash table. It starts as zeros. */
struct survivors {
	struct survivor *slots;
	size_t count, capacity;
	size_t bytes; /* of their copies */
	struct pool pool;
};

/* Copies an UPDATE_SCRATCH, unless that of a later event is there. So it is cheapest to offer the latest first. */
void survivors_offer(struct survivors *survivors, const struct update *update, const struct event *event);

/* Writes those of `count` workers to the master in event order, and forgets them. The structs lie `spacing` bytes
 * apart.
 */
void survivors_apply(struct survivors *first, size_t spacing, uint32_t count);

void survivors_destroy(struct survivors *survivors);
