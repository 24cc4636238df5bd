#include "control/policies/cost_model.h"
#include "control/policies/parameters.h"

#include <criterion/criterion.h>

Test(cost_model, equation_1_gives_the_overhead_of_full_logs)
{
	const struct mode_costs costs = {.event = 1000, .log = 4000, .restore = 3000, .rollback_probability = 0.05};
	/* 4000/5 + 0.05 (3000 + 2 * 1000) */
	cr_assert_float_eq(log_overhead(&costs, 5, 0), 1050, 1e-9);
}

Test(cost_model, equation_2_adds_tracking_and_interleaved_full_logs)
{
	const struct mode_costs costs = {.event = 1000,
	                                 .tracking = 100,
	                                 .log = 400,
	                                 .full_log = 4000,
	                                 .restore = 3000,
	                                 .rollback_probability = 0.05};
	/* 400/4 + 3600/40 + 0.05 (3000 + 1.5 * 1100) + 100 */
	cr_assert_float_eq(log_overhead(&costs, 4, 10), 522.5, 1e-9);
	cr_assert_float_eq(log_overhead(&costs, 4, 0), 432.5, 1e-9);
}

Test(cost_model, the_optimal_interval_is_rounded_up_and_bounded)
{
	struct mode_costs costs = {.event = 1000, .log = 4000, .rollback_probability = 0.05};
	cr_assert_eq(optimal_interval(&costs, 40), 13); /* the root of 160 */
	cr_assert_eq(optimal_interval(&costs, 10), 10);
	costs.tracking = 1000;
	cr_assert_eq(optimal_interval(&costs, 40), 9); /* the root of 80 */
	costs.log = 0;
	cr_assert_eq(optimal_interval(&costs, 40), 1);
	costs.rollback_probability = 0;
	cr_assert_eq(optimal_interval(&costs, 40), 40);
}

Test(cost_model, processor_time_scales_the_sampled_events_and_adds_the_rest)
{
	const struct log_observation seen = {
	    .executed = 100,
	    .plain_event = {1, 100, 0},
	    .tracked_event = {3, 700, 0},
	    .full_log = {1, 1000, 0},
	    .incremental_log = {5, 500, 0},
	    .restore = {1, 40, 0},
	    .coast_forward = {1, 300, 0},
	};
	cr_assert_float_eq(processor_time(&seen), 100 * 200 + 1840, 1e-9);
	cr_assert_float_eq(saving_and_coasting_cost(&seen), 18, 1e-9);
}

Test(cost_model, each_sample_has_a_tenth_of_the_weight_in_a_mean)
{
	const double constants[AUTONOMIC_CONSTANT_COUNT] = {[MEAN_WEIGHT] = 0.1};
	struct parameters parameters = {0};
	parameters_observe(&parameters, constants,
	                   &(struct log_observation){.executed = 10, .plain_event = {1, 100, 0}});
	parameters_observe(&parameters, constants,
	                   &(struct log_observation){.executed = 10, .rollbacks = 5, .plain_event = {2, 400, 0}});
	cr_assert_float_eq(parameters.mean[EVENT_COST], 119, 1e-3); /* 100, 110, 119 */
	cr_assert_float_eq(parameters.mean[ROLLBACK_PROBABILITY], 0.05, 1e-6);
}
