/* Fleischmann and Wilsey's heuristic, as section 2 of the event-history paper gives it: full logs, at an interval
 * that moves by one event each period and turns back when the cost rises. */
#include "control/policies/interval_search.h"

enum { LONGEST_INTERVAL = PERIOD + 1, TOLERANCE, CONSTANT_COUNT };

static const struct policy_constant constants[CONSTANT_COUNT] = {
    [PERIOD] = {"period", "Events in an observation period", 500, 1, 1e6},
    [LONGEST_INTERVAL] = {"longest-interval", "Upper bound on the events between two logs", 30, 1, 1e6},
    [TOLERANCE] = {"tolerance", "Relative rise of the cost that does not turn the search", 0, 0, 1},
};

struct fleischmann_wilsey {
	float last_cost;
	bool rolled_back, falling;
};

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	struct fleischmann_wilsey *self = state;
	const uint32_t longest = (uint32_t)settings->constants[LONGEST_INTERVAL];
	const float cost = (float)saving_and_coasting_cost(seen);
	if(self->last_cost > 0 && cost > self->last_cost * (1 + settings->constants[TOLERANCE]))
		self->falling = !self->falling;
	if(plan->interval == 1 || plan->interval >= longest)
		self->falling = plan->interval > 1;
	self->last_cost = cost;
	self->rolled_back |= seen->rollbacks > 0;

	const uint32_t next = self->falling ? plan->interval - 1 : plan->interval + 1;
	plan->interval = interval_or_fixed(settings, self->rolled_back && next < longest ? next : longest);
}

const struct log_policy fleischmann_wilsey_policy = {
    .name = "fleischmann-wilsey",
    .state_size = sizeof(struct fleischmann_wilsey),
    .constants = constants,
    .constant_count = CONSTANT_COUNT,
    .start = interval_search_start,
    .review = review,
};
