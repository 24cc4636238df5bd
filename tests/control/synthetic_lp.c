#include "control/synthetic_lp.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void lp_start(struct synthetic_lp *lp, const char *policy, uint32_t fixed_interval, size_t state_bytes)
{
	const struct log_policy *const *row = log_policies;
	while(strcmp((*row)->name, policy) != 0)
		row++;
	*lp = (struct synthetic_lp){
	    .policy = *row,
	    .state = calloc(1, (*row)->state_size),
	    .settings = {fixed_interval, 1, lp->constants},
	    .can_be_incremental = true,
	};
	cr_assert_leq(lp->policy->constant_count, sizeof lp->constants / sizeof *lp->constants);
	for(size_t i = 0; i < lp->policy->constant_count; i++)
		lp->constants[i] = lp->policy->constants[i].standard;
	lp->policy->start(lp->state, &lp->settings, 0, state_bytes, &lp->plan);
}

void lp_stop(struct synthetic_lp *lp)
{
	free(lp->state);
}

void lp_set_constant(struct synthetic_lp *lp, const char *name, double value)
{
	size_t i = 0;
	while(i < lp->policy->constant_count && strcmp(lp->policy->constants[i].name, name) != 0)
		i++;
	cr_assert_lt(i, lp->policy->constant_count, "no constant %s", name);
	lp->constants[i] = value;
}

void lp_review(struct synthetic_lp *lp, struct log_observation seen)
{
	lp->policy->review(lp->state, &lp->settings, &seen, &lp->plan);
	if(!lp->plan.interval || !lp->plan.review_after)
		cr_assert_fail("%s made an impossible plan", lp->policy->name);
}

enum log_action lp_decide(struct synthetic_lp *lp, struct log_step step)
{
	return lp->policy->decide(lp->state, &lp->settings, &step, &lp->plan);
}

static enum log_action next_log(struct synthetic_lp *lp)
{
	if(lp->policy->decide) {
		const enum log_action action =
		    lp_decide(lp, (struct log_step){1, lp->events_since_log, lp->can_be_incremental});
		if(action == LOG_INCREMENTAL && !lp->can_be_incremental)
			cr_assert_fail("%s asked for an incremental log over untracked events", lp->policy->name);
		return action;
	}
	const bool full_is_due = lp->plan.full_after && lp->logs_since_full >= lp->plan.full_after;
	return lp->plan.tracked && lp->can_be_incremental && !full_is_due ? LOG_INCREMENTAL : LOG_FULL;
}

static void record(struct cost_sample *sample, double nanoseconds, double bytes)
{
	sample->count++;
	sample->nanoseconds += (float)nanoseconds;
	sample->bytes += (float)bytes;
}

static double log_bytes(const struct synthetic_lp *lp, const struct workload *workload, bool incremental)
{
	const double dirty = workload->hot_bytes + lp->events_since_log * workload->bytes_per_event;
	return incremental ? fmin(dirty, workload->state_bytes) : workload->state_bytes;
}

static double take_log(struct synthetic_lp *lp, const struct workload *workload, bool incremental)
{
	const double bytes = log_bytes(lp, workload, incremental);
	record(incremental ? &lp->seen.incremental_log : &lp->seen.full_log, bytes * workload->byte_cost, bytes);
	lp->logs_since_full = incremental ? lp->logs_since_full + 1 : 0;
	lp->events_since_log = 0;
	lp->can_be_incremental = true;
	return bytes * workload->byte_cost;
}

static double run_event(struct synthetic_lp *lp, const struct workload *workload)
{
	struct log_observation *seen = &lp->seen;
	const double tracking = lp->plan.tracked ? workload->tracking : 0;
	record(lp->plan.tracked ? &seen->tracked_event : &seen->plain_event, workload->event + tracking + lp->outlier,
	       0);
	lp->outlier = 0;
	seen->executed++;
	seen->committed++;
	lp->can_be_incremental &= lp->plan.tracked;

	const double restore = log_bytes(lp, workload, lp->can_be_incremental) * workload->byte_cost;
	const double replays = workload->rollback_probability * lp->events_since_log++;
	const double coasting = replays * (workload->event + tracking);
	seen->coast_forward.nanoseconds += (float)coasting;
	lp->rollbacks_due += workload->rollback_probability;
	if(lp->rollbacks_due >= 1) {
		lp->rollbacks_due--;
		seen->rollbacks++;
		seen->coast_forward.count++;
		record(&seen->restore, restore, 0);
	}
	return tracking + coasting + workload->rollback_probability * restore;
}

static void review_if_due(struct synthetic_lp *lp, const struct workload *workload)
{
	if(lp->seen.executed < lp->plan.review_after)
		return;
	lp->seen.state_bytes = (size_t)workload->state_bytes;
	lp_review(lp, lp->seen);
	lp->seen = (struct log_observation){0};
}

struct outcome lp_run(struct synthetic_lp *lp, const struct workload *workload, uint32_t events)
{
	double overhead = 0, tracked = 0, logs = 0;
	for(uint32_t i = 0; i < events; i++) {
		enum log_action log = LOG_NOTHING;
		if(lp->policy->decide || lp->events_since_log >= lp->plan.interval) {
			review_if_due(lp, workload);
			log = next_log(lp);
		}
		if(log != LOG_NOTHING) {
			overhead += take_log(lp, workload, log == LOG_INCREMENTAL);
			logs++;
		}
		tracked += lp->plan.tracked;
		overhead += run_event(lp, workload);
	}
	return (struct outcome){overhead / events, tracked / events, events / logs};
}
