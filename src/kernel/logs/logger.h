/* When an LP's state is saved, restored and forgotten. It carries out the log policy's plans, and measures for it.
 *
 * A logger belongs to one thread, and may serve any LP that this thread is running. It knows an LP's position, heap and
 * logs, and nothing of its events, so the state library uses it too.
 */
#pragma once

#include "control/policy.h"
#include "kernel/events/lp.h"
#include "kernel/report/counters.h"
#include "kernel/report/stopwatch.h"
#include "tracking/tracker.h"

/* The same for all LPs. */
struct log_rules {
	const struct tracker *tracker;
	const struct log_policy *policy;
	struct policy_settings settings;
	const struct stopwatch *stopwatch;
	/* Optional. It is told of each log and restore while that is being timed. */
	void (*charge)(bool is_restore, size_t bytes);
};

struct logger {
	int32_t until_sample; /* events before the next one that should be timed */
	struct counters *counters;
	const struct log_rules *rules;
	struct log_store store;
	struct worker_rate rate;
};

/* What the policy has planned and seen for one LP. */
struct log_tuning {
	struct log_plan plan;
	struct log_observation seen;
	uint64_t position_at_review;
	uint64_t retry_at;         /* belongs to saver.h: the position from which the LP may try the undo log again */
	uint32_t incremental_logs; /* since the last full one */
	double last_time;          /* of the LP's last event, for a policy that decides before each */
	_Alignas(16) char policy_state[];
};

unsigned logger_before_event_slowly(struct logger *logger, struct lp *lp, double time);

/* Takes a log if one is due, for an LP that has a tuning. Returns the event flags that tell where the event stands in
 * its interval. */
static inline unsigned logger_before_event(struct logger *logger, struct lp *lp, double time)
{
	if(lp->until_log > 1) {
		lp->until_log--;
		return 0;
	}
	return logger_before_event_slowly(logger, lp, time);
}

/* Gives the LP a tuning, or begins a new period for the one that it has. */
void logger_start_tuning(struct logger *logger, struct lp *lp);

/* Takes a log out of turn: an incremental one if that is possible. The LP has a tuning afterwards. */
void logger_take(struct logger *logger, struct lp *lp);

/* The same, and starts to track the LP if its plan says so. */
void logger_take_ahead(struct logger *logger, struct lp *lp);

/* After something that a replay must not cross: the LP's next event gets a log of its own. */
static inline void logger_end_interval(struct lp *lp)
{
	lp->must_log = true;
	lp->until_log = 0;
}

/* Goes back to the newest log at or before the LP's position, and returns that log's position. */
uint64_t logger_restore(struct logger *logger, struct lp *lp);

/* Takes up the interval of the newest log again, with the events that the LP's position counts since then. */
void logger_rejoin(const struct logger *logger, struct lp *lp);

/* Makes the newest log before `position` the LP's oldest. Returns how many events that makes useless. */
uint64_t logger_prune(struct logger *logger, struct lp *lp, uint64_t position);

/* Frees the LP's logs, and stops tracking it. */
void logger_forget(struct logger *logger, struct lp *lp);

/* The events that the LP has run since its last review, without replays. */
static inline uint64_t logger_period_events(const struct lp *lp)
{
	return lp->position + lp->tuning->seen.undone - lp->tuning->position_at_review;
}

/* These tell the policy of an LP with a tuning what its handler has cost. */
void logger_note_event(const struct logger *logger, struct lp *lp, uint64_t ticks);
void logger_note_rollback(struct lp *lp, uint64_t undone);
void logger_note_replay(const struct logger *logger, struct lp *lp, uint64_t events, uint64_t ticks);
