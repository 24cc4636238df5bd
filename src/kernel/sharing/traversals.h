/* Grants whole ranges of a mirror (mirror.h) to the shifted copies of loops (tracking/traversal.h).
 *
 * A loop may write a range that is all scratch, and read one that the event could read anyway. What it writes is kept
 * as a *stretch*, in place of a flag for each byte. Any other loop is declined, and runs with its stubs.
 * So is every loop of a replay, and an event that has had a grant is never replayed: it could take the other copy,
 * whose sites may not be patched.
 *
 * Events tend to ask what the last one did. So each grant is a *precedent* for the next event, and while that follows
 * them in order, its answers and its stretches are the same. All of it keeps to general registers.
 */
#pragma once

#include "tracking/patches.h"
#include "tracking/traversal.h"

enum { MOST_TRAVERSALS = 64, MOST_STRETCHES = 64 }; /* of one event */

/* Of one zone, by offsets. */
struct stretch {
	const struct zone *zone;
	uint32_t start, end;
};

struct precedent {
	const struct patch *patch; /* NULL after the last */
	int64_t distance;          /* 0 if the answer depended on flags, and must not be repeated */
	size_t stretch_count;      /* of the event, with this loop's */
	struct {
		char *start;
		ptrdiff_t shift;
	} ranges[MOST_TRAVERSED_RANGES];
};

/* One worker's. It starts as zeros. */
struct traversals {
	uint64_t flagged; /* a bit for each stretch whose readable flags are set */
	struct stretch stretches[MOST_STRETCHES];
	struct precedent precedents[MOST_TRAVERSALS + 2]; /* the first stands for the start of the event */
};

/* The calling thread's next precedent. Those before it are the running event's. */
extern _Thread_local struct precedent *traversals_next;

/* For the worker's thread, after a barrier. */
void traversals_resume(struct traversals *traversals, bool is_outdated);

/* Answers the request in rewarp_traversal. */
void traversals_answer(struct traversals *traversals, const struct patch *patch);

/* For other code that is about to read a line: sets the readable flags of the stretches that reach into it. Returns
 * false if a loop is still writing one of the bytes. */
bool traversals_show(struct traversals *traversals, const struct zone *zone, size_t line, uint64_t bytes);

void traversals_clear_flags(struct traversals *traversals);

/* The running event's last precedent, or NULL if it has been granted nothing. */
static inline const struct precedent *traversals_last(const struct traversals *traversals)
{
	return traversals_next > traversals->precedents + 1 ? traversals_next - 1 : NULL;
}

/* After any event. */
static inline void traversals_lapse(struct traversals *traversals)
{
	if(unlikely(traversals->flagged))
		traversals_clear_flags(traversals);
	traversals_next = traversals->precedents + 1;
	rewarp_traversal.is_running = false;
}
