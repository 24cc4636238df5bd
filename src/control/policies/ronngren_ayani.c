/* Rönngren and Ayani's adaptive checkpointing, as section 2 of the event-history paper gives it: full logs, at an
 * interval that moves part of the way to the last period's optimum. */
#include "control/policies/interval_search.h"

#include <math.h>

enum { LONGEST_INTERVAL = PERIOD + 1, WEIGHT, PERIOD_ROLLBACKS, CONSTANT_COUNT };

static const struct policy_constant constants[CONSTANT_COUNT] = {
    [PERIOD] = {"period", "Events in an observation period", 500, 1, 1e6},
    [LONGEST_INTERVAL] = {"longest-interval", "Upper bound on the events between two logs", 15, 1, 1e6},
    [WEIGHT] = {"weight", "Weight of the last period's optimum in the new interval", 0.4, 0, 1},
    [PERIOD_ROLLBACKS] = {"period-rollbacks", "A period is cut short to hold about this many rollbacks", 100, 1, 1e6},
};

struct ronngren_ayani {
	float replay_cost; /* δ_c; a forward event stands in until one has been replayed */
	bool replayed;
};

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	struct ronngren_ayani *self = state;
	const double *values = settings->constants;
	self->replayed |= seen->replayed > 0;
	if(seen->replayed)
		self->replay_cost = seen->coast_forward.nanoseconds / seen->replayed;
	else if(!self->replayed && seen->plain_event.count)
		self->replay_cost = (float)mean_cost(&seen->plain_event);
	if(!seen->full_log.count || !seen->executed)
		return;

	const struct mode_costs costs = {
	    .event = self->replay_cost,
	    .log = mean_cost(&seen->full_log),
	    .rollback_probability = (double)seen->rollbacks / seen->executed,
	};
	const double optimal = optimal_interval(&costs, (uint32_t)values[LONGEST_INTERVAL]);
	const double next = ceil(plan->interval + values[WEIGHT] * (optimal - plan->interval));
	plan->interval = interval_or_fixed(settings, (uint32_t)next);

	const double events_to_limit = values[PERIOD_ROLLBACKS] * seen->executed / fmax(seen->rollbacks, 1);
	plan->review_after = (uint32_t)fmin(values[PERIOD], ceil(events_to_limit));
}

const struct log_policy ronngren_ayani_policy = {
    .name = "ronngren-ayani",
    .state_size = sizeof(struct ronngren_ayani),
    .constants = constants,
    .constant_count = CONSTANT_COUNT,
    .start = interval_search_start,
    .review = review,
};
