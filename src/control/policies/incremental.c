/* Always tracked code and incremental logs, at the optimal interval: the autonomic paper's forced incremental mode. */
#include "control/policies/parameters.h"

static void start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                  struct log_plan *plan)
{
	(void)lp;
	(void)state_bytes;
	*plan = parameters_plan(state, settings, true);
}

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	parameters_observe(state, settings->constants, seen);
	*plan = parameters_plan(state, settings, true);
}

const struct log_policy incremental_policy = {
    .name = "incremental",
    .state_size = sizeof(struct parameters),
    .constants = incremental_constants,
    .constant_count = INCREMENTAL_CONSTANT_COUNT,
    .start = start,
    .review = review,
};
