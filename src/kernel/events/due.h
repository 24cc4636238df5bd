/* The earliest events of a calendar queue, in order: a sorted array, from whose end they leave.
 *
 * The events for which it has no room spill. None of those is before any in the array, which they refill a few dozen at
 * a time. It starts as zeros.
 */
#pragma once

#include "kernel/events/spill.h"

enum { DUE_CAPACITY = 256 };

struct due {
	size_t count;                        /* in the array */
	size_t waste;                        /* what narrower buckets would have spared, in moves by one place */
	struct event_ref refs[DUE_CAPACITY]; /* latest first */
	struct spill spill;
};

static inline size_t due_total(const struct due *due)
{
	return due->count + due->spill.count;
}

void due_insert(struct due *due, struct event_ref ref);

/* Adds later events, latest first, that are nearly in order. `refs` has room for the due ones behind them. The
 * events `are_cold` if they have probably left the cache. */
void due_extend(struct due *due, struct event_ref *refs, size_t count, bool are_cold);

/* Moves some spilled events into the array, which must be nearly empty. */
void due_refill(struct due *due);
