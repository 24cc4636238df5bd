/* Undoing events, and its opposite: committing them.
 *
 * An undone event goes back into the queue, and what it sent is cancelled at once: by pointer on the same worker, by
 * anti-message otherwise. Each function finishes the whole cascade on its own worker before it returns.
 */
#pragma once

#include "kernel/worker.h"

/* Undoes the LP's events that sort after `straggler`. Returns false if there are none. */
bool rollback_for_straggler(struct worker *worker, struct lp *lp, const struct event *straggler);

/* Undoes an executed event, and the later ones of its LP. */
void rollback_event(struct worker *worker, struct event *event);

/* Undoes all of the worker's events that sort after `frontier`. */
void rollback_all_after(struct worker *worker, const struct event *frontier);

/* Annihilates an event, pending or executed. */
void rollback_cancel(struct worker *worker, struct event *event);

/* Commits events in the order in which they ran, up to the first that is not before `gvt`, and collects the fossils. */
void commit_before(struct worker *worker, struct moment gvt);

static inline uint64_t uncommitted_events(const struct worker *worker)
{
	return worker->counters.executed - worker->counters.undone - worker->counters.committed;
}
