/* The policies that rest on the cost model: full, incremental, autonomic and adaptive. */
#include "control/policies/parameters.h"
#include "control/synthetic_lp.h"
#include "support/chance.h"

#include <criterion/criterion.h>
#include <math.h>

/* Events touch little of the state, and tracking is cheap. */
static const struct workload sparse = {.event = 1000,
                                       .tracking = 50,
                                       .state_bytes = 200000,
                                       .hot_bytes = 1000,
                                       .byte_cost = 0.1,
                                       .rollback_probability = 0.02};

/* Events touch all of the state, and tracking is dear. */
static const struct workload dense = {.event = 1000,
                                      .tracking = 500,
                                      .state_bytes = 8000,
                                      .hot_bytes = 8000,
                                      .byte_cost = 0.1,
                                      .rollback_probability = 0.02};

static struct outcome settle(struct synthetic_lp *lp, const struct workload *workload)
{
	lp_run(lp, workload, 200000);
	return lp_run(lp, workload, 100000);
}

static struct outcome settled_outcome(const char *policy, const struct workload *workload)
{
	struct synthetic_lp lp;
	lp_start(&lp, policy, 0, (size_t)workload->state_bytes);
	const struct outcome outcome = settle(&lp, workload);
	lp_stop(&lp);
	return outcome;
}

/* 100 events of 1100 ns with 5 rollbacks; a log takes 400 of the 4000 bytes, at 1 ns a byte. */
static const struct log_observation tracked_period = {
    .executed = 100,
    .rollbacks = 5,
    .tracked_event = {100, 110000, 0},
    .incremental_log = {100, 40000, 40000},
    .state_bytes = 4000,
};

static struct log_observation plain_period(float event)
{
	return (struct log_observation){
	    .executed = 100,
	    .rollbacks = 5,
	    .plain_event = {100, 100 * event, 0},
	    .full_log = {1, 4000, 4000},
	    .state_bytes = 4000,
	};
}

Test(forced_modes, full_takes_the_optimal_interval)
{
	struct synthetic_lp lp;
	lp_start(&lp, "full", 0, 4000);
	lp_review(&lp, plain_period(1000));
	cr_assert(!lp.plan.tracked);
	cr_assert_eq(lp.plan.interval, 13); /* the root of 2 * 4000 / (0.05 * 1000) */
	lp_stop(&lp);
}

Test(forced_modes, incremental_takes_the_optimal_interval_and_the_papers_periodic_full_log)
{
	struct synthetic_lp lp;
	lp_start(&lp, "incremental", 0, 4000);
	lp_review(&lp, tracked_period);
	cr_assert(lp.plan.tracked);
	cr_assert_eq(lp.plan.interval, 4); /* the root of 2 * 400 / (0.05 * 1100) */
	cr_assert_eq(lp.plan.full_after, 10);
	lp_stop(&lp);
}

static void start_autonomic(struct synthetic_lp *lp, float plain_event)
{
	lp_start(lp, "autonomic", 0, 4000);
	cr_assert(lp->plan.tracked && lp->plan.full_after == 10);
	lp_review(lp, tracked_period);
	cr_assert(!lp->plan.tracked, "the startup phase ends with a visit to plain code");
	lp_review(lp, plain_period(plain_event));
}

Test(autonomic, takes_the_mode_with_the_lower_overhead)
{
	struct synthetic_lp lp;
	start_autonomic(&lp, 1000); /* full: 4000/13 + 300 = 608; incremental: 100 + 90 + 82.5 + 100 = 372.5 */
	cr_assert(lp.plan.tracked);
	cr_assert_eq(lp.plan.interval, 4);
	lp_stop(&lp);

	start_autonomic(&lp, 700); /* full: 4000/16 + 262.5 = 512.5; incremental: 100 + 90 + 82.5 + 400 = 672.5 */
	cr_assert(!lp.plan.tracked);
	cr_assert_eq(lp.plan.interval, 16);
	lp_stop(&lp);
}

Test(autonomic, chooses_again_only_when_a_mean_has_moved_by_a_tenth)
{
	struct synthetic_lp lp;
	start_autonomic(&lp, 700);
	lp_review(&lp, plain_period(760)); /* 9% more, although the optimum is now 15 */
	cr_assert_eq(lp.plan.interval, 16);
	lp_review(&lp, plain_period(780)); /* 11% more: the root of 205 */
	cr_assert_eq(lp.plan.interval, 15);
	lp_stop(&lp);
}

/* One event in twenty takes a hundred times as long as the others. */
static struct log_observation uneven_period(uint64_t *chance, uint32_t events, bool tracked, double slowdown)
{
	struct log_observation seen = {.executed = events};
	struct cost_sample *sample = tracked ? &seen.tracked_event : &seen.plain_event;
	for(; sample->count < events; sample->count++) {
		const float cost = (float)((chance_below(chance, 20) ? 100 : 10000) * (tracked ? slowdown : 1));
		sample->nanoseconds += cost;
		seen.event_squares += cost * cost;
	}
	return seen;
}

/* The share of 100 LPs whose estimate of the slowdown is within a fifth after so many probes. */
static double share_within_a_fifth(double slowdown, int probes, bool tracked)
{
	double constants[AUTONOMIC_CONSTANT_COUNT];
	for(size_t i = 0; i < AUTONOMIC_CONSTANT_COUNT; i++)
		constants[i] = parameter_constants[i].standard;
	int within = 0;
	for(uint64_t lp = 0; lp < 100; lp++) {
		struct parameters parameters = {0};
		uint64_t chance = lp << 32;
		for(int i = 0; i < probes; i++) {
			const struct log_observation usual = uneven_period(&chance, 100, tracked, slowdown);
			const struct log_observation probe = uneven_period(&chance, 32, !tracked, slowdown);
			parameters_observe(&parameters, constants, &usual);
			parameters_observe_probe(&parameters, constants, &probe);
		}
		within += fabs((1 + parameters.mean[TRACKING_COST] / parameters.mean[EVENT_COST]) / slowdown - 1) < 0.2;
	}
	return within / 100.0;
}

Test(autonomic, uneven_events_do_not_mislead_its_estimate_of_tracking)
{
	for(int tracked = 0; tracked < 2; tracked++) {
		cr_expect_geq(share_within_a_fifth(1.02, 1, tracked), 0.95);
		cr_expect_geq(share_within_a_fifth(1.02, 20, tracked), 0.95);
	}
}

static void check_both_directions(const char *policy)
{
	struct synthetic_lp lp;
	lp_start(&lp, policy, 0, (size_t)sparse.state_bytes);
	cr_assert_gt(settle(&lp, &sparse).tracked_share, 0.9);
	cr_assert_lt(settle(&lp, &dense).tracked_share, 0.1);
	cr_assert_gt(settle(&lp, &sparse).tracked_share, 0.9);
	lp_stop(&lp);
}

Test(autonomic, changes_mode_in_both_directions)
{
	check_both_directions("autonomic");
}

Test(adaptive, changes_mode_in_both_directions)
{
	check_both_directions("adaptive");
}

/* With the 12 ns that the kernel pays for an event that it must retain. */
static double whole_overhead(struct outcome outcome)
{
	return outcome.overhead + (outcome.interval > 1.5 ? 12 : 0);
}

/* The least overhead of any fixed mode and interval, by trying them all. */
static double least_overhead(const struct workload *workload)
{
	double least = INFINITY;
	for(int tracked = 0; tracked < 2; tracked++) {
		for(uint32_t interval = 1; interval <= 1000; interval += 1 + interval / 8) {
			struct synthetic_lp lp;
			lp_start(&lp, "full", 0, 0);
			lp.plan = (struct log_plan){tracked, interval, 0, UINT32_MAX, false};
			least = fmin(least, whole_overhead(lp_run(&lp, workload, 50 * interval + 1)));
			lp_stop(&lp);
		}
	}
	return least;
}

Test(adaptive, comes_close_to_the_best_fixed_setting)
{
	const double sizes[] = {2000, 30000, 1e6}, writes[] = {0, 64, 1000}, rollbacks[] = {0.0002, 0.01, 0.2};
	const double events[] = {200, 10000};
	for(int i = 0; i < 3 * 3 * 3 * 2; i++) {
		const struct workload workload = {
		    .event = events[i / 27],
		    .tracking = events[i / 27] / 20,
		    .state_bytes = sizes[i % 3],
		    .bytes_per_event = writes[i / 3 % 3],
		    .hot_bytes = 256,
		    .byte_cost = 0.1,
		    .rollback_probability = rollbacks[i / 9 % 3],
		};
		/* Frequent rollbacks can leave its local search short of a log before every event. */
		const double tolerance = workload.rollback_probability > 0.1 ? 1.1 : 1.05;
		const double best = workload.event + least_overhead(&workload);
		const struct outcome outcome = settled_outcome("adaptive", &workload);
		cr_expect_leq(workload.event + whole_overhead(outcome), tolerance * best,
		              "workload %d: %g against %g, tracked %g, interval %g", i,
		              workload.event + whole_overhead(outcome), best, outcome.tracked_share, outcome.interval);
	}
}

Test(adaptive, leaves_tracking_when_page_faults_dominate)
{
	struct workload faulting = sparse;
	faulting.tracking = 30000;
	struct synthetic_lp lp;
	lp_start(&lp, "adaptive", 0, (size_t)faulting.state_bytes);
	cr_assert(lp.plan.tracked);
	lp_run(&lp, &faulting, 200);
	cr_assert_lt(lp_run(&lp, &faulting, 100000).tracked_share, 0.001);
	lp_stop(&lp);
}

Test(adaptive, bounds_the_interval_by_the_size_of_the_state)
{
	struct workload calm = {.event = 50, .tracking = 2, .state_bytes = 1024, .hot_bytes = 1024, .byte_cost = 1};
	cr_assert_leq(settled_outcome("adaptive", &calm).interval, 4 * 1024 / 64.0);
	calm.state_bytes = calm.hot_bytes = 1e7;
	const double interval = settled_outcome("adaptive", &calm).interval;
	cr_assert(interval > 700 && interval < 1020, "interval %g", interval);
}

Test(adaptive, is_not_thrown_by_a_preempted_event)
{
	struct synthetic_lp lp;
	lp_start(&lp, "adaptive", 0, (size_t)sparse.state_bytes);
	const struct outcome before = settle(&lp, &sparse);
	lp.outlier = 1e8;
	const struct outcome after = lp_run(&lp, &sparse, 20000);
	cr_assert_gt(after.tracked_share, 0.95);
	cr_assert_lt(after.overhead, 1.2 * before.overhead);
	lp_stop(&lp);
}

Test(adaptive, does_not_take_a_slow_start_for_page_faults)
{
	struct synthetic_lp lp;
	lp_start(&lp, "adaptive", 0, (size_t)sparse.state_bytes);
	lp.outlier = 4e6;
	cr_assert_gt(lp_run(&lp, &sparse, 5000).tracked_share, 0.95);
	lp_stop(&lp);
}

Test(all_policies, honour_a_fixed_interval)
{
	for(const struct log_policy *const *policy = log_policies; *policy; policy++) {
		struct synthetic_lp lp;
		lp_start(&lp, (*policy)->name, 70, (size_t)sparse.state_bytes);
		lp_run(&lp, &sparse, 1);
		cr_expect_eq(lp_run(&lp, &sparse, 70000).interval, 70, "%s", (*policy)->name);
		cr_expect_eq(lp_run(&lp, &dense, 70000).interval, 70, "%s", (*policy)->name);
		lp_stop(&lp);
	}
}

Test(all_policies, keep_logging_when_the_clock_shows_no_time)
{
	const struct workload instant = {.state_bytes = 1000, .hot_bytes = 100};
	for(const struct log_policy *const *policy = log_policies; *policy; policy++)
		cr_expect_leq(settled_outcome((*policy)->name, &instant).interval, 40.1, "%s", (*policy)->name);
}
