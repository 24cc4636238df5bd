/* Log policies: how and when each LP saves its state.
 *
 * A policy sees numbers and returns choices. It reads no clock and touches no LP. Each LP has its own policy state,
 * which starts as zeros, does not roll back and is used by one thread at a time. No choice can change a run's result:
 * an incremental log that would span untracked events is taken as a full one.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What an LP does until its next review. */
struct log_plan {
	bool tracked;          /* track writes and take incremental logs; otherwise run plain code and take full ones */
	uint32_t interval;     /* events from one log to the next, at least 1 */
	uint32_t full_after;   /* incremental logs between two full ones; 0 for no limit */
	uint32_t review_after; /* the review comes with the first log after this many events, at least 1 */
	bool times_events;     /* every one, and not only a sample */
};

/* Totals over the occurrences that were timed. */
struct cost_sample {
	uint32_t count;
	float nanoseconds;
	float bytes;
};

/* One for each worker, for a policy that judges all the worker's LPs together. */
struct worker_rate {
	uint64_t committed; /* so far */
	double seconds;
	struct { /* the policy's own; it starts as zeros */
		uint32_t number;
		uint64_t committed_before;
		double seconds_before, rate_of_last;
	} period;
};

/* What an LP did since its last review. Events are timed now and then, unless the plan asks for all. Every log, restore
 * and coast forward is timed. */
struct log_observation {
	uint32_t executed; /* without replays */
	uint32_t committed, undone, replayed, rollbacks;
	struct cost_sample plain_event, tracked_event; /* the handler alone; page faults fall on the tracked event */
	float event_squares;                           /* the sum of the squares of all those times */
	struct cost_sample full_log, incremental_log;  /* an incremental log includes its later pruning */
	struct cost_sample restore, coast_forward;     /* one of each for every rollback */
	size_t state_bytes;                            /* the size of a full log now */
	struct worker_rate *worker;                    /* the one that runs the LP now */
};

/* The event that an LP is about to run. */
struct log_step {
	double time_step;          /* virtual time since the LP's last event */
	uint32_t events_since_log; /* how far a rollback to this point would coast forward */
	bool can_be_incremental;   /* every event since the last log ran tracked */
};

enum log_action { LOG_NOTHING, LOG_FULL, LOG_INCREMENTAL };

/* The same for all LPs of a run. */
struct policy_settings {
	uint32_t fixed_interval; /* 0 leaves the interval to the policy */
	uint64_t seed;
	const double *constants; /* in the order of the policy's `constants` */
};

/* A number from a policy's paper, which --policy-constant NAME=VALUE changes. */
struct policy_constant {
	const char *name, *help;
	double standard, least, most;
};

struct log_policy {
	const char *name;
	size_t state_size;
	bool prefers_undo_log; /* it is asked only about the LPs that the undo log does not suit */
	const struct policy_constant *constants;
	size_t constant_count;

	/* Makes the first plan. `state_bytes` is the size of a full log. */
	void (*start)(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
	              struct log_plan *plan);

	void (*review)(void *state, const struct policy_settings *settings, const struct log_observation *seen,
	               struct log_plan *plan);

	/* Optional. It replaces the plan's interval by a decision before every event, and may change `plan->tracked`
	 * for that event. Reviews then come on time, without waiting for a log. */
	enum log_action (*decide)(void *state, const struct policy_settings *settings, const struct log_step *step,
	                          struct log_plan *plan);
};

/* The default comes first; NULL ends the table. */
extern const struct log_policy *const log_policies[];
