/* A binary heap, for the due events that would be costly to keep in a sorted array. It starts as zeros. */
#pragma once

#include "kernel/events/event.h"

struct spill {
	struct event_ref *refs; /* the earliest is the first */
	size_t count, capacity;
};

void spill_push(struct spill *spill, struct event_ref ref);
struct event_ref spill_pop(struct spill *spill);
