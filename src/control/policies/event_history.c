/* "Event History Based Sparse State Saving in Time Warp", section 3: a straggler is likeliest to land in a long step
 * of virtual time, so a full log is taken before each step that exceeds a multiple of the mean. That multiple climbs
 * or falls for as long as the cost does not rise. */
#include "control/policies/interval_search.h"

enum { STEP = PERIOD + 1, LEAST_SHARE, CONSTANT_COUNT };

static const struct policy_constant constants[CONSTANT_COUNT] = {
    [PERIOD] = {"period", "Events in an observation period", 500, 1, 1e6},
    [STEP] = {"step", "Change of the threshold after each period, in mean time steps", 0.05, 1e-6, 100},
    [LEAST_SHARE] = {"least-share", "Share of logged events below which the threshold falls", 1.0 / 15, 0, 1},
};

struct event_history {
	double total_time, events; /* since the start */
	double long_step;          /* the multiple times the mean step */
	uint32_t multiple;         /* α, in units of the constant STEP */
	float last_cost;
	bool started, falling;
};

static enum log_action decide(void *state, const struct policy_settings *settings, const struct log_step *step,
                              struct log_plan *plan)
{
	struct event_history *self = state;
	if(settings->fixed_interval)
		return step->events_since_log >= settings->fixed_interval ? LOG_FULL : LOG_NOTHING;

	self->total_time += step->time_step;
	self->events++;
	const bool is_long = !self->multiple || step->time_step > self->long_step;
	const bool overdue = step->events_since_log >= plan->review_after;
	return step->events_since_log && (is_long || overdue) ? LOG_FULL : LOG_NOTHING;
}

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	(void)plan;
	struct event_history *self = state;
	const float cost = (float)saving_and_coasting_cost(seen);
	const bool too_few_logs = seen->full_log.count < settings->constants[LEAST_SHARE] * seen->executed;
	const bool at_limit = self->falling ? !self->multiple : too_few_logs;
	if(self->started && (cost > self->last_cost || at_limit))
		self->falling = !self->falling;
	self->started = true;
	self->last_cost = cost;

	if(!self->falling)
		self->multiple++;
	else if(self->multiple)
		self->multiple--;
	if(self->events > 0)
		self->long_step = self->multiple * settings->constants[STEP] * self->total_time / self->events;
}

const struct log_policy event_history_policy = {
    .name = "event-history",
    .state_size = sizeof(struct event_history),
    .constants = constants,
    .constant_count = CONSTANT_COUNT,
    .start = interval_search_start,
    .review = review,
    .decide = decide,
};
