/* A binary heap, for the due events that would be costly to keep in the calendar's sorted array. It starts as zeros. */
#pragma once

#include "kernel/event.h"

/* A queue sorts these, and so touches an event only to settle a tie. */
struct ticket {
	double time;
	struct event *event;
};

struct spill {
	struct ticket *tickets; /* the earliest is the first */
	size_t count, capacity;
};

static inline bool ticket_before(struct ticket a, struct ticket b)
{
	return unlikely(a.time == b.time) ? event_wins_tie(a.event, b.event) : a.time < b.time;
}

void spill_push(struct spill *spill, struct ticket ticket);
struct ticket spill_pop(struct spill *spill);
