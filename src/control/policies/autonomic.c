/* Sections 3.2 to 3.4 of Pellegrini, Vitali and Quaglia, "Autonomic State Management for Optimistic Simulation
 * Platforms": each LP takes the mode whose overhead is lower over a box around the means of the parameters, and
 * chooses again when a mean leaves that box. */
#include "control/policies/parameters.h"

#include <math.h>

enum { SHORTEST_PROBE = 32 }; /* events */

struct autonomic {
	struct parameters now;
	struct parameters at_choice; /* unsampled during the startup phase */
	float events_until_probe;
	bool tracked, probing;
};

static double mode_overhead(const struct parameters *parameters, const struct policy_settings *settings, bool tracked)
{
	const struct mode_costs costs = parameters_costs(parameters, tracked);
	const struct log_plan plan = parameters_plan(parameters, settings, tracked);
	return log_overhead(&costs, plan.interval, plan.full_after);
}

static bool left_the_box(const struct autonomic *self, double fluctuation)
{
	for(int which = 0; which < PARAMETER_COUNT; which++)
		if(fabsf(self->now.mean[which] - self->at_choice.mean[which]) >
		   fluctuation * self->at_choice.mean[which])
			return true;
	return false;
}

/* The difference of the overheads is multilinear in the parameters, so its integral over the box has the sign of its
 * value at the centre. */
static void choose_mode(struct autonomic *self, const struct policy_settings *settings)
{
	self->tracked = mode_overhead(&self->now, settings, false) >= mode_overhead(&self->now, settings, true);
	self->at_choice = self->now;
}

/* One interval of plain code shows its cost. Tracked code needs two, as the first log after a switch may be full. */
static struct log_plan probe_plan(const struct autonomic *self, const struct policy_settings *settings)
{
	struct log_plan plan = parameters_plan(&self->now, settings, !self->tracked);
	plan.review_after = (uint32_t)fmax(plan.tracked ? plan.interval + 1 : 1, SHORTEST_PROBE);
	plan.times_events = true;
	return plan;
}

static void start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                  struct log_plan *plan)
{
	(void)lp;
	(void)state_bytes;
	struct autonomic *self = state;
	self->tracked = true;
	*plan = parameters_plan(&self->now, settings, true);
	plan->times_events = true;
}

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	struct autonomic *self = state;
	const double *constants = settings->constants;
	if(self->probing) {
		parameters_observe_probe(&self->now, constants, seen);
		self->events_until_probe = (float)(constants[PROBE_SPACING] * plan->review_after);
	} else {
		parameters_observe(&self->now, constants, seen);
		self->events_until_probe -= (float)seen->executed;
	}

	self->probing = self->events_until_probe <= 0;
	if(self->probing) {
		*plan = probe_plan(self, settings);
		return;
	}
	if(left_the_box(self, constants[FLUCTUATION]))
		choose_mode(self, settings);
	*plan = parameters_plan(&self->at_choice, settings, self->tracked);
	plan->times_events =
	    self->events_until_probe <= (float)plan->review_after; /* the probe is compared with them */
}

const struct log_policy autonomic_policy = {
    .name = "autonomic",
    .state_size = sizeof(struct autonomic),
    .constants = parameter_constants,
    .constant_count = AUTONOMIC_CONSTANT_COUNT,
    .start = start,
    .review = review,
};
