#include "results.h"

#include <math.h>
#include <stdio.h>

#define MODEL BUILD_DIR "/models/"

static double events(const struct outcome *outcome)
{
	return printed(outcome, "events");
}

static double hot_share(const struct outcome *outcome)
{
	return printed(outcome, "events at the first hot spots") / events(outcome);
}

static double blocked_share(const struct outcome *outcome)
{
	return printed(outcome, "blocked calls") / printed(outcome, "attempted calls");
}

static double attempts(const struct outcome *outcome)
{
	return printed(outcome, "attempted calls");
}

Test(phold, gives_one_result_in_every_mode)
{
	expect_rollback_to_be_invisible(MODEL
	                                "phold --lp 32 --simulation-time 40 --state-size 5000 --writes 3 --work 5");
	expect_rollback_to_be_invisible(MODEL "phold --scenario hot-spots --hot-period 50 --simulation-time 100");
}

Test(phold, keeps_its_population)
{
	const struct outcome fixed =
	    shell(MODEL "phold --lp 8 --population 3 --min-delay 1 --mean-delay 0 --simulation-time 11");
	cr_expect_eq(events(&fixed), 8 * 3 * 10);
	expect_estimate(MODEL "phold --log-ratio 0 --scenario sparse --simulation-time 1000", events, 32 * 1000);
}

Test(phold, hot_spots_draw_their_share_until_they_wander)
{
#define HOT_SPOTS MODEL "phold --scenario hot-spots --state-size 0 --population 8 --simulation-time 1000 --remote 0"
	/* A message starts on a hot spot, or soon reaches one, and without remote sends never leaves them. */
	const struct outcome trapped = shell(HOT_SPOTS " --sequential");
	cr_expect_gt(hot_share(&trapped), 0.99);
	/* A share h is hot, and sends on 3/31 of its other half; the rest send on 4/31: h = 1/2 + (4 - h) / 62. */
	expect_estimate(MODEL "phold --scenario hot-spots --state-size 0", hot_share, 35.0 / 63);
	expect_estimate(MODEL "phold --scenario hot-spots --state-size 0 --hot-stride 8", hot_share, 35.0 / 63);
	const struct outcome wandering = shell(HOT_SPOTS " --sequential --hot-period 250");
	cr_expect_float_eq(hot_share(&wandering), 4.0 / 32, 0.01);
}

Test(pcs, gives_one_result_in_every_mode_and_accounts_for_every_call)
{
	const struct outcome outcome = expect_rollback_to_be_invisible(
	    MODEL "pcs --lp 7 --simulation-time 600 --channels-per-cell 70 --ta-change 50 --handoff-delay 0");
	const char *const fates[] = {"blocked calls", "completed calls", "dropped calls", "active calls"};
	double sum = 0;
	for(size_t i = 0; i < sizeof fates / sizeof *fates; i++) {
		cr_expect_gt(printed(&outcome, fates[i]), 0);
		sum += printed(&outcome, fates[i]);
	}
	cr_expect_eq(sum, attempts(&outcome));
}

Test(pcs, without_hand_offs_blocks_as_erlang_b_says)
{
	const double offered = 8 / 0.8;
	double blocking = 1;
	for(int channels = 1; channels <= 12; channels++)
		blocking = offered * blocking / (channels + offered * blocking);
	expect_estimate(MODEL "pcs --lp 4 --simulation-time 20000 --ta-change 0 --ta-duration 8 --channels-per-cell 12",
	                blocked_share, blocking);
}

Test(pcs, its_baselines_change_nothing_but_the_cost)
{
#define STORMY MODEL "pcs --scenario fading --lp 4 --hour 60"
	const struct outcome reference = simulate("--sequential", STORMY);
	const char *const baselines[] = {"--static-state", "--manual-marks", "--static-state --manual-marks"};
	for(size_t i = 0; i < sizeof baselines / sizeof *baselines; i++) {
		const struct outcome outcome = simulate("--wt 1 " FORCED, STORMY " %s", baselines[i]);
		expect_same_result(&reference, &outcome);
		cr_expect_gt(statistic(&outcome, "logs.incremental"), 0);
	}
}

Test(pcs, storms_dirty_more_of_the_state)
{
	const struct outcome calm = simulate("--wt 1 " FORCED, STORMY " --hour 480 --simulation-time 480");
	const struct outcome stormy = simulate("--wt 1 " FORCED, STORMY);
	cr_expect_gt(statistic(&stormy, "logs.bytes"), 1.5 * statistic(&calm, "logs.bytes"));
}

/* Two cells attempt 4000 calls in an hour at the peak. `load` is the sum of all hours' shares of the peak. */
static void expect_load(const char *arguments, double load)
{
	const struct outcome outcome =
	    shell(MODEL "pcs --sequential --lp 2 --ta 0.5 --ta-duration 1 --hour 1000 %s", arguments);
	cr_expect_float_eq(attempts(&outcome), 4000 * load, 4.5 * sqrt(4000 * load), "%s", outcome.command);
}

Test(pcs, its_scenarios_follow_their_timetables)
{
	expect_load("--scenario urban", 8 * (0.2 + 1) / 2);
	expect_load("--scenario daily --simulation-time 7000", 0.4 + 0.35 + 0.3 + 0.25 + 3 * 0.2);
	const double working_day = 8 * 0.02 + 5 * 1 + 11 * 0.5, weekend_day = 8 * 0.02 + 16 * 0.25;
	expect_load("--scenario highway", 5 * working_day + 2 * weekend_day);
}

Test(mesh, gives_one_result_in_every_mode_and_keeps_its_lookahead)
{
#define BUSY_MESH MODEL "mesh --packet-rate 100 --simulation-time 1 --paths 4"
	const struct outcome reference = expect_rollback_to_be_invisible(BUSY_MESH);
	const struct outcome conservative = simulate("--wt 2 --sync=conservative --lookahead 0.0001", BUSY_MESH);
	expect_same_result(&reference, &conservative);
}

Test(mesh, answers_most_requests_when_it_is_quiet)
{
	const struct outcome outcome = shell(MODEL "mesh --packet-rate 1 --simulation-time 200 --sequential");
	cr_expect_float_eq(printed(&outcome, "requests"), 200, 4 * sqrt(200));
	cr_expect_gt(printed(&outcome, "replies"), 0.8 * printed(&outcome, "requests"));
	cr_expect_gt(printed(&outcome, "faded receptions"), 0);
}

Test(epidemic, gives_one_result_in_every_mode_and_loses_nobody)
{
	const struct outcome outcome =
	    expect_rollback_to_be_invisible(MODEL "epidemic --lp 16 --residents 10 --simulation-time 200");
	const double ever_ill = printed(&outcome, "infectious") + printed(&outcome, "recovered");
	cr_expect_eq(printed(&outcome, "susceptible") + ever_ill, 16 * 10);
	cr_expect_gt(ever_ill, 10);
}

Test(epidemic, does_not_spread_without_contacts)
{
	const struct outcome outcome = shell(MODEL "epidemic --lp 9 --residents 10 --contact-rate 0 --illness 1");
	cr_expect(printed(&outcome, "recovered") == 10 && printed(&outcome, "susceptible") == 80);
}

Test(models, refuse_wrong_options_with_status_2)
{
	const char *const cases[][2] = {
	    {"phold --remote 2", "--remote takes a number from 0 to 1, not '2'"},
	    {"phold --population 1.5", "whole number"},
	    {"phold --min-delay 0 --mean-delay 0", "time would stand still"},
	    {"phold --lp 2 --hot-spots 3", "3 hot spots"},
	    {"pcs --ta nan", "--ta takes a number"},
	    {"pcs --scenario moon", "steady|daily"},
	    {"mesh --lp 7", "must be even"},
	};
	for(size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
		const struct outcome outcome = shell(MODEL "%s", cases[i][0]);
		expect_error(&outcome, 2, cases[i][1]);
	}
}
