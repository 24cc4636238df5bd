/* An LP that exists only as costs. It follows a policy as the kernel does, and keeps its own account of the time that
 * the policy's choices lose. Rollbacks come at an even rate and cost their expected value, so runs are free of noise.
 */
#pragma once

#include "control/policy.h"

/* Times are in nanoseconds. */
struct workload {
	double event, tracking;
	double state_bytes,
	    bytes_per_event; /* the size of a full log, and what each event adds to an incremental one */
	double hot_bytes;    /* in every incremental log */
	double byte_cost;
	double rollback_probability;
};

struct synthetic_lp {
	const struct log_policy *policy;
	void *state;
	double constants[8];
	struct policy_settings settings;
	struct log_plan plan;
	struct log_observation seen;
	uint32_t events_since_log, logs_since_full;
	bool can_be_incremental;
	double rollbacks_due;
	double outlier; /* added once, to the next event's measured time */
};

/* Means for each event. */
struct outcome {
	double overhead, tracked_share, interval;
};

/* With the standard constants. The LP must stay where it is. */
void lp_start(struct synthetic_lp *lp, const char *policy, uint32_t fixed_interval, size_t state_bytes);
void lp_stop(struct synthetic_lp *lp);
void lp_set_constant(struct synthetic_lp *lp, const char *name, double value);

/* Shows the policy an observation made up by the test. */
void lp_review(struct synthetic_lp *lp, struct log_observation seen);
enum log_action lp_decide(struct synthetic_lp *lp, struct log_step step);

struct outcome lp_run(struct synthetic_lp *lp, const struct workload *workload, uint32_t events);
