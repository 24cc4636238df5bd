/* The autonomic paper's two forced modes, each at its optimal interval: always plain code and full logs, or always
 * tracked code and incremental logs. */
#include "control/policies/parameters.h"

static void start_full(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                       struct log_plan *plan)
{
	(void)lp, (void)state_bytes;
	*plan = parameters_plan(state, settings, false);
}

static void start_incremental(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                              struct log_plan *plan)
{
	(void)lp, (void)state_bytes;
	*plan = parameters_plan(state, settings, true);
}

static void keep_mode(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                      struct log_plan *plan)
{
	parameters_observe(state, settings->constants, seen);
	*plan = parameters_plan(state, settings, plan->tracked);
}

const struct log_policy full_policy = {
    .name = "full",
    .state_size = sizeof(struct parameters),
    .constants = parameter_constants,
    .constant_count = FULL_CONSTANT_COUNT,
    .start = start_full,
    .review = keep_mode,
};

const struct log_policy incremental_policy = {
    .name = "incremental",
    .state_size = sizeof(struct parameters),
    .constants = parameter_constants,
    .constant_count = INCREMENTAL_CONSTANT_COUNT,
    .start = start_incremental,
    .review = keep_mode,
};
