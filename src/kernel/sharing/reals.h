/* One worker's committed additions to floating-point tallies. They must be made in event order, so they wait for a
 * barrier, which merges those of all workers. */
#pragma once

#include "kernel/sharing/draft.h"

/* The rest starts as zeros. */
struct reals {
	uint32_t worker;                 /* its index in reals_apply */
	struct real_addition *additions; /* in event order */
	size_t count, capacity;
	char *events; /* copies, which settle their ties */
	size_t event_bytes, event_capacity;
};

/* Copies the `size` bytes that give an event its place in the order, and returns the offset of the copy. */
uint32_t reals_keep_event(struct reals *reals, const struct event *event, size_t size);

/* For an UPDATE_TALLY of reals, or an UPDATE_STEP. */
void reals_keep(struct reals *reals, const struct update *update, double time, uint32_t event);

/* Makes and forgets the additions of `count` workers, whose structs lie `spacing` bytes apart. */
void reals_apply(struct reals *first, size_t spacing, uint32_t count);

void reals_destroy(struct reals *reals);
