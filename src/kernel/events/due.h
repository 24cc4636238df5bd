/* The earliest events of a calendar queue, in order: a sorted array, from whose end they leave.
 *
 * An event whose place is far from that end spills into a heap instead, so masses of ties cost O(log n) each. It
 * starts as zeros.
 */
#pragma once

#include "kernel/events/spill.h"

enum { DUE_CAPACITY = 256 };

struct due {
	size_t count; /* in the array */
	struct spill spill;
	size_t waste;                        /* what narrower buckets would have spared, in moves by one place */
	struct event_ref refs[DUE_CAPACITY]; /* latest first */
};

static inline size_t due_total(const struct due *due)
{
	return due->count + due->spill.count;
}

void due_insert(struct due *due, struct event_ref ref);

/* Adds later events that are nearly in order. `refs` has room for the due ones behind them. */
void due_extend(struct due *due, struct event_ref *refs, size_t count);

/* Makes the array's last event the earliest of all. Some event must have spilled. */
void due_unspill(struct due *due);
