/* The policies that explore at random: evolutionary and q-learning. */
#include "control/policies/evolutionary.h"
#include "control/synthetic_lp.h"

#include <criterion/criterion.h>

/* Tracked at an interval of the root of 2 * 800 / (0.1 * 1000) = 4: a loss of 350 ns and 80 for restores. */
static const struct workload best_tracked_at_4 = {
    .event = 1000, .state_bytes = 8000, .hot_bytes = 800, .byte_cost = 1, .rollback_probability = 0.1};

/* Plain at an interval of the root of 2 * 7200 / (0.1 * 1000) = 12: a loss of 1150 ns and 720 for restores. */
static const struct workload best_plain_at_12 = {.event = 1000,
                                                 .tracking = 2000,
                                                 .state_bytes = 7200,
                                                 .hot_bytes = 7200,
                                                 .byte_cost = 1,
                                                 .rollback_probability = 0.1};

static void check_step(double reward, uint8_t gene, uint8_t kept_gene, float kept_reward)
{
	struct lineage lineage = {.gene = 0b10110, .kept_gene = 0b00011, .kept_reward = 100}; /* differ in 10101 */
	lineage_evolve(&lineage, reward, 0.05, 0b01001);
	cr_assert_eq(lineage.gene, gene);
	cr_assert_eq(lineage.kept_gene, kept_gene);
	cr_assert_eq(lineage.kept_reward, kept_reward);
}

Test(evolutionary, a_clear_gain_keeps_the_bits_that_changed)
{
	check_step(106, 0b11100, 0b10110, 106);
}

Test(evolutionary, a_clear_loss_restores_the_bits_that_changed)
{
	check_step(94, 0b01001, 0b00011, 100);
	struct lineage lineage = {.gene = 0b10110, .kept_gene = 0b00011, .kept_reward = 100};
	lineage_evolve(&lineage, 94, 0.05, 0b11110);
	cr_assert_eq(lineage.gene, 0b01011);
}

Test(evolutionary, a_slight_gain_is_kept_and_the_next_gene_is_random)
{
	check_step(104, 0b01001, 0b10110, 104);
}

Test(evolutionary, a_slight_loss_is_forgotten_and_the_next_gene_is_random)
{
	struct lineage lineage = {.gene = 0b10110, .kept_gene = 0b00011, .kept_reward = 100};
	lineage_evolve(&lineage, 96, 0.05, 0b11110);
	cr_assert_eq(lineage.gene, 0b11110);
	cr_assert_eq(lineage.kept_gene, 0b00011);
	cr_assert_eq(lineage.kept_reward, 100);
}

static struct log_plan most_tried_plan(struct synthetic_lp *lp, const struct workload *workload)
{
	lp_run(lp, workload, 300000);
	unsigned tries[2][41] = {0};
	struct log_plan most = lp->plan;
	for(int generation = 0; generation < 2000; generation++) {
		lp_run(lp, workload, 1000);
		if(++tries[lp->plan.tracked][lp->plan.interval] > tries[most.tracked][most.interval])
			most = lp->plan;
	}
	return most;
}

Test(evolutionary, tries_the_optimum_most_and_follows_it_to_a_slower_phase)
{
	struct synthetic_lp lp;
	lp_start(&lp, "evolutionary", 0, 8000);
	/* A full log in every eleven moves the optimum to the root of 2 * 1455 / 100, which is 5.4. */
	struct log_plan plan = most_tried_plan(&lp, &best_tracked_at_4);
	cr_assert(plan.tracked && plan.interval >= 4 && plan.interval <= 7, "%d %u", plan.tracked, plan.interval);
	plan = most_tried_plan(&lp, &best_plain_at_12);
	cr_assert(!plan.tracked && plan.interval >= 10 && plan.interval <= 15, "%d %u", plan.tracked, plan.interval);
	lp_stop(&lp);
}

static bool have_one_plan(const struct synthetic_lp *a, const struct synthetic_lp *b)
{
	return a->plan.tracked == b->plan.tracked && a->plan.interval == b->plan.interval;
}

/* Two LPs have the same dice. One reports its own rate, and the other runs on a worker that has that rate. */
Test(evolutionary, a_workers_reward_is_its_rate_over_a_period_whatever_the_lp_did)
{
	struct synthetic_lp own, on_worker;
	lp_start(&own, "evolutionary", 0, 8000);
	lp_start(&on_worker, "evolutionary", 0, 8000);
	lp_set_constant(&on_worker, "worker-period", 1);
	struct worker_rate worker = {0};
	const struct log_observation meaningless = {
	    .executed = 9, .committed = 5000, .plain_event = {1, 7, 0}, .worker = &worker};
	for(uint32_t period = 1; period < 200; period++) {
		const uint32_t rate = 1000 + period * 7919 % 3001;
		worker.seconds += 0.5;
		lp_review(&on_worker, meaningless);
		cr_assert(have_one_plan(&own, &on_worker), "in period %u", period);
		worker.seconds += 0.5;
		worker.committed += rate;
		lp_review(&on_worker, meaningless);
		lp_review(&own,
		          (struct log_observation){.executed = 1, .committed = rate, .plain_event = {1, 1e9F, 0}});
		cr_assert(have_one_plan(&own, &on_worker), "after period %u", period);
	}
	lp_stop(&own);
	lp_stop(&on_worker);
}

/* Measures events of 100 ns, or 120 tracked; logs of 32 ns, or 8 incremental; restores of 50 ns at a rate of 0.1. */
static void start_greedy_agent(struct synthetic_lp *lp, bool measures_loss)
{
	lp_start(lp, "q-learning", 0, 1000);
	lp_set_constant(lp, "measured-loss", measures_loss);
	lp_set_constant(lp, "epsilon", 0);
	lp_set_constant(lp, "discount", 0.5);
	struct log_observation seen = {.executed = 100, .rollbacks = 10, .restore = {10, 500, 0}};
	seen.tracked_event = (struct cost_sample){1, 120, 0};
	seen.incremental_log = (struct cost_sample){1, 8, 0};
	lp_review(lp, seen);
	seen.plain_event = (struct cost_sample){1, 100, 0};
	seen.full_log = (struct cost_sample){1, 32, 0};
	lp_review(lp, seen);
}

static enum log_action first_decision(uint32_t events_since_log, bool can_be_incremental)
{
	struct synthetic_lp lp;
	start_greedy_agent(&lp, false);
	const enum log_action action = lp_decide(&lp, (struct log_step){1, events_since_log, can_be_incremental});
	lp_stop(&lp);
	return action;
}

Test(q_learning, starts_from_the_papers_factors)
{
	/* Running plain has the factor 0.1 (50 + 50 d) at a distance of d events from the log. */
	cr_assert_eq(first_decision(5, false), LOG_NOTHING);    /* 30 against 32 */
	cr_assert_eq(first_decision(6, false), LOG_FULL);       /* 35 against 32 */
	cr_assert_eq(first_decision(1, true), LOG_INCREMENTAL); /* 10 against 8 */
}

Test(q_learning, updates_a_factor_by_half_of_the_discounted_loss)
{
	struct synthetic_lp lp;
	start_greedy_agent(&lp, false);
	const struct log_step at_2 = {1, 2, false}, at_3 = {1, 3, false}; /* plain 15 and 20, tracked 17 and 23 */
	cr_assert_eq(lp_decide(&lp, at_2), LOG_NOTHING);
	cr_assert(!lp.plan.tracked);
	cr_assert_eq(lp_decide(&lp, at_3), LOG_NOTHING); /* plain at 2 becomes (15 + 25 + 20/2) / 2 = 25 */
	cr_assert_eq(lp_decide(&lp, at_2), LOG_NOTHING); /* plain at 3 becomes (20 + 35 + 17/2) / 2 = 31.75 */
	cr_assert(lp.plan.tracked);
	cr_assert_eq(lp_decide(&lp, at_3), LOG_NOTHING); /* tracked at 2 becomes (17 + 49 + 23/2) / 2 = 38.75 */
	cr_assert(lp.plan.tracked);
	cr_assert_eq(lp_decide(&lp, at_2), LOG_NOTHING); /* tracked at 3 becomes (23 + 61 + 25/2) / 2 = 48.25 */
	cr_assert(!lp.plan.tracked);
	cr_assert_eq(lp_decide(&lp, at_3), LOG_NOTHING); /* plain at 2 becomes (25 + 25 + 31.75/2) / 2 = 32.94 */
	cr_assert_eq(lp_decide(&lp, at_2), LOG_FULL);
	lp_stop(&lp);
}

Test(q_learning, can_charge_an_action_what_was_measured_after_it)
{
	struct synthetic_lp lp;
	start_greedy_agent(&lp, true);
	cr_assert_eq(lp.plan.review_after, 1);
	const struct log_step at_2 = {1, 2, false}; /* plain 15, tracked 17, a log 32 */
	const struct log_observation quiet = {.executed = 1, .plain_event = {1, 100, 0}};
	struct log_observation rolled_back = quiet;
	rolled_back.restore = (struct cost_sample){1, 10, 0};
	rolled_back.coast_forward = (struct cost_sample){1, 8, 0};
	lp_decide(&lp, at_2);
	lp_review(&lp, quiet);
	lp_decide(&lp,
	          at_2); /* plain becomes (15 + 0 + 15/2) / 2 = 11.25, where the expected loss would make it 23.75 */
	cr_assert(!lp.plan.tracked);
	lp_review(&lp, rolled_back);
	lp_decide(&lp, at_2); /* plain becomes (11.25 + 18 + 11.25/2) / 2 = 17.44 */
	cr_assert(lp.plan.tracked);
	lp_stop(&lp);
}

/* What the agent does when it has learnt from `workload` and no longer explores. */
static struct outcome learnt_outcome(struct synthetic_lp *lp, const struct workload *workload)
{
	lp_set_constant(lp, "epsilon", 0.1);
	lp_run(lp, workload, 300000);
	lp_set_constant(lp, "epsilon", 0);
	return lp_run(lp, workload, 10000);
}

Test(q_learning, finds_the_optimum_and_follows_it)
{
	struct synthetic_lp lp;
	lp_start(&lp, "q-learning", 0, 8000);
	for(int phase = 0; phase < 3; phase++) {
		const bool plain = phase == 1;
		const struct outcome outcome = learnt_outcome(&lp, plain ? &best_plain_at_12 : &best_tracked_at_4);
		cr_assert_float_eq(outcome.tracked_share, !plain, 0.05, "phase %d: %g", phase, outcome.tracked_share);
		cr_assert_lt(outcome.overhead, 1.05 * (plain ? 1870 : 430), "phase %d: %g", phase, outcome.overhead);
	}
	lp_stop(&lp);
}

Test(q_learning, can_be_held_to_the_worse_mode_even_while_it_explores)
{
	for(int tracked = 0; tracked < 2; tracked++) {
		struct synthetic_lp lp;
		lp_start(&lp, "q-learning", 0, 8000);
		lp_set_constant(&lp, "modes", tracked ? 2 : 1);
		lp.policy->start(lp.state, &lp.settings, 0, 8000, &lp.plan);
		const struct workload *workload = tracked ? &best_plain_at_12 : &best_tracked_at_4;
		cr_assert_eq(lp_run(&lp, workload, 10000).tracked_share, tracked);
		lp_stop(&lp);
	}
}
