/* When an LP's state is saved, restored and forgotten. It carries out the log policy's plans, and measures for it. */
#pragma once

#include "kernel/worker.h"

struct tuning {
	struct log_plan plan;
	struct log_observation seen;
	uint64_t position_at_review, committed_at_review;
	uint32_t incremental_logs; /* since the last full one */
	double last_time;          /* of the LP's last event, for a policy that decides before each */
	_Alignas(16) char policy_state[];
};

unsigned logging_before_event_slowly(struct worker *worker, struct lp *lp, const struct event *event);

/* Takes a log if one is due. Returns the flags that tell where the event stands in its interval. */
static inline unsigned logging_before_event(struct worker *worker, struct lp *lp, const struct event *event)
{
	if(!lp->tuning && lp->heap.short_bytes - 1 < worker->trivial_bytes) {
		worker->counters.full_bytes +=
		    log_take_short(&lp->logs, &worker->store, &lp->heap, &lp->registers, lp->position);
		worker->counters.full_logs++;
		lp->heap.unmarked_writes = true;
		return EVENT_CLOSES_INTERVAL;
	}
	if(lp->until_log > 1) {
		lp->until_log--;
		return 0;
	}
	return logging_before_event_slowly(worker, lp, event);
}

/* When speculation begins: takes the first logs of the large LPs that have events ahead. If each waited for its event,
 * the workers would take them in turn, while the others stood at their window's edge. */
void logging_begin(struct worker *worker);

/* Goes back to the newest log at or before the LP's position, and returns that log's position. */
uint64_t logging_restore(struct worker *worker, struct lp *lp);

/* Makes the newest log before the LP's last committed event its oldest. Returns how many events that makes useless. */
uint64_t logging_prune(struct worker *worker, struct lp *lp);

/* Frees the logs and the history of an LP that has no uncommitted event, and stops tracking it. */
void logging_forget(struct worker *worker, struct lp *lp);
void logging_forget_all(struct worker *worker);

/* Adds one timed occurrence to a sample for the policy. */
static inline void logging_add_cost(const struct worker *worker, struct cost_sample *sample, uint64_t ticks,
                                    size_t bytes)
{
	sample->count++;
	sample->nanoseconds += (float)((double)ticks * worker->run->nanoseconds_per_tick);
	sample->bytes += (float)bytes;
}
