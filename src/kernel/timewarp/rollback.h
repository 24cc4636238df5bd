/* Undoing events, and its opposite: committing them.
 *
 * An undone event goes back into the queue, and what it sent is cancelled at once: by pointer on the same worker, by
 * anti-message otherwise. Each function finishes the whole cascade on its own worker before it returns.
 */
#pragma once

#include "kernel/timewarp/scheduler.h"

/* Undoes the LP's events that sort after `straggler`. Returns false if there are none. */
bool rollback_for_straggler(struct scheduler *scheduler, struct lp *lp, const struct event *straggler);

/* Undoes an executed event, and the later ones of its LP. */
void rollback_event(struct scheduler *scheduler, struct event *event);

/* Undoes all of the worker's events that sort after `frontier`. */
void rollback_all_after(struct scheduler *scheduler, const struct event *frontier);

/* Annihilates an event, pending or executed. */
void rollback_cancel(struct scheduler *scheduler, struct event *event);

/* Commits events in the order in which they ran, up to the first that is not before `gvt`, and collects the fossils. */
void commit_before(struct scheduler *scheduler, struct moment gvt);

static inline uint64_t uncommitted_events(const struct counters *counters)
{
	return counters->executed - counters->undone - counters->committed;
}
