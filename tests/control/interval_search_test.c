/* The three schemes of the event-history paper, which take full logs only. */
#include "control/synthetic_lp.h"

#include <criterion/criterion.h>
#include <math.h>

/* 500 events of 100 ns, with logs of 50 ns and replays of 200 ns. */
static struct log_observation period(uint32_t logs, uint32_t rollbacks, uint32_t replayed)
{
	return (struct log_observation){
	    .executed = 500,
	    .rollbacks = rollbacks,
	    .replayed = replayed,
	    .plain_event = {1, 100, 0},
	    .full_log = {logs, 50.0F * logs, 0},
	    .coast_forward = {rollbacks, 200.0F * replayed, 0},
	};
}

/* The optimal intervals are the roots of 2 * 1000 / (0.02 * 1000) and of 2 * 1000 / (0.125 * 1000). */
static const struct workload best_at_10 = {
    .event = 1000, .state_bytes = 1000, .byte_cost = 1, .rollback_probability = 0.02};
static const struct workload best_at_4 = {
    .event = 1000, .state_bytes = 1000, .byte_cost = 1, .rollback_probability = 0.125};

static void check_follows_the_optimum(const char *policy, double tolerance)
{
	struct synthetic_lp lp;
	lp_start(&lp, policy, 0, 1000);
	for(int phase = 0; phase < 3; phase++) {
		const struct workload *workload = phase == 1 ? &best_at_4 : &best_at_10;
		lp_run(&lp, workload, 50000);
		const double interval = lp_run(&lp, workload, 50000).interval;
		cr_assert_float_eq(interval, phase == 1 ? 4 : 10, tolerance, "phase %d: interval %g", phase, interval);
	}
	lp_stop(&lp);
}

Test(ronngren_ayani, moves_four_tenths_of_the_way_and_rounds_up)
{
	struct synthetic_lp lp;
	lp_start(&lp, "ronngren-ayani", 0, 1000);
	const uint32_t without_rollbacks[] = {7, 11, 13, 14, 15, 15}; /* 6.6, 10.2, 12.6, 13.8, 14.4 */
	for(int i = 0; i < 6; i++) {
		lp_review(&lp, period(100, 0, 0));
		cr_assert_eq(lp.plan.interval, without_rollbacks[i]);
	}
	const uint32_t towards_four[] = {11, 9, 7, 6, 6}; /* the root of 2 * 25 * 50 / 200; 10.6, 8.2, 7, 5.8, 5.2 */
	for(int i = 0; i < 5; i++) {
		lp_review(&lp, period(100, 20, 40));
		cr_assert_eq(lp.plan.interval, towards_four[i]);
	}
	lp_stop(&lp);
}

Test(ronngren_ayani, frequent_rollbacks_shorten_the_period)
{
	struct synthetic_lp lp;
	lp_start(&lp, "ronngren-ayani", 0, 1000);
	lp_review(&lp, period(500, 250, 0));
	cr_assert_eq(lp.plan.review_after, 200);
	lp_review(&lp, period(500, 0, 0));
	cr_assert_eq(lp.plan.review_after, 500);
	lp_stop(&lp);
}

Test(ronngren_ayani, follows_the_optimum_as_closely_as_its_rounding_allows)
{
	check_follows_the_optimum("ronngren-ayani", 3.1);
}

Test(fleischmann_wilsey, turns_back_when_the_cost_rises)
{
	struct synthetic_lp lp;
	lp_start(&lp, "fleischmann-wilsey", 0, 1000);
	const uint32_t logs[] = {90, 80, 80, 85, 70, 75, 60}, intervals[] = {2, 3, 4, 3, 2, 3, 4};
	for(int i = 0; i < 7; i++) {
		lp_review(&lp, period(logs[i], 1, 0));
		cr_assert_eq(lp.plan.interval, intervals[i], "period %d", i);
	}
	lp_stop(&lp);
}

Test(fleischmann_wilsey, an_lp_that_never_rolled_back_logs_every_thirty_events)
{
	struct synthetic_lp lp;
	lp_start(&lp, "fleischmann-wilsey", 0, 1000);
	lp_review(&lp, period(500, 0, 0));
	cr_assert_eq(lp.plan.interval, 30);
	lp_review(&lp, period(17, 9, 100));
	cr_assert_eq(lp.plan.interval, 29);
	lp_stop(&lp);
}

Test(fleischmann_wilsey, follows_the_optimum)
{
	check_follows_the_optimum("fleischmann-wilsey", 1.5);
}

static bool logs_before(struct synthetic_lp *lp, double time_step)
{
	return lp_decide(lp, (struct log_step){time_step, 1, false}) == LOG_FULL;
}

/* Finds the threshold with steps whose mean is 10. */
static void check_threshold(struct synthetic_lp *lp, double threshold)
{
	cr_assert(logs_before(lp, threshold + 0.01), "no log above %g", threshold);
	cr_assert_eq(logs_before(lp, fmax(threshold - 0.01, 0)), threshold == 0, "a log below %g", threshold);
	logs_before(lp, 30 - 2 * threshold);
}

Test(event_history, the_threshold_climbs_until_the_cost_rises_and_turns_at_zero)
{
	struct synthetic_lp lp;
	lp_start(&lp, "event-history", 0, 1000);
	check_threshold(&lp, 0);
	const uint32_t logs[] = {500, 400, 400, 450, 440, 445, 446, 300, 200};
	const double thresholds[] = {0.5, 1, 1.5, 1, 0.5, 1, 0.5, 0, 0.5};
	for(int i = 0; i < 9; i++) {
		lp_review(&lp, period(logs[i], 1, 0));
		check_threshold(&lp, thresholds[i]);
	}
	lp_stop(&lp);
}

Test(event_history, the_threshold_falls_when_under_a_fifteenth_of_the_states_are_logged)
{
	struct synthetic_lp lp;
	lp_start(&lp, "event-history", 0, 1000);
	check_threshold(&lp, 0);
	lp_review(&lp, period(500, 0, 0));
	lp_review(&lp, period(34, 0, 0));
	check_threshold(&lp, 1);
	lp_review(&lp, period(33, 0, 0));
	check_threshold(&lp, 0.5);
	lp_stop(&lp);
}

/* Steps are spread evenly over [0, 2). Returns the share that was logged, after a run in which the cost of coasting
 * is `penalty` times the square of the number of states not logged. */
static double settled_log_share(struct synthetic_lp *lp, float penalty)
{
	uint32_t all_logs = 0;
	for(int round = 0; round < 200; round++) {
		uint32_t logs = 0;
		for(int i = 0; i < 500; i++)
			logs += logs_before(lp, i / 250.0);
		struct log_observation seen = period(logs, 1, 0);
		seen.coast_forward.nanoseconds = penalty * (500 - logs) * (500 - logs);
		lp_review(lp, seen);
		all_logs += round >= 100 ? logs : 0;
	}
	return all_logs / 50000.0;
}

Test(event_history, follows_the_optimum)
{
	/* 50 (500 - n) + penalty n^2 is least at n = 25 / penalty. */
	struct synthetic_lp lp;
	lp_start(&lp, "event-history", 0, 1000);
	cr_assert_float_eq(settled_log_share(&lp, 0.0625F), 0.2, 0.03);
	cr_assert_float_eq(settled_log_share(&lp, 0.25F), 0.8, 0.03);
	lp_stop(&lp);
}
