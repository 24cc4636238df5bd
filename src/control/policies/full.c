/* Always plain code and full logs, at the optimal interval: the autonomic paper's forced full mode. */
#include "control/policies/parameters.h"

static void start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                  struct log_plan *plan)
{
	(void)lp;
	(void)state_bytes;
	*plan = parameters_plan(state, settings, false);
}

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	parameters_observe(state, settings->constants, seen);
	*plan = parameters_plan(state, settings, false);
}

const struct log_policy full_policy = {
    .name = "full",
    .state_size = sizeof(struct parameters),
    .constants = parameter_constants,
    .constant_count = FULL_CONSTANT_COUNT,
    .start = start,
    .review = review,
};
