/* With stated costs a run repeats exactly, so these tests of speed involve no clock. */
#include "modes.h"

#define HOLD HERE "/hold"
#define MESH BUILD_DIR "/models/mesh --lookahead 0.0001 --simulation-time 10"

Test(emulation, one_worker_takes_the_sum_of_its_events)
{
	const struct outcome run =
	    simulate("--emulate 1 --emulate-costs event=0.5ms,poll=0", "LPS=10 HORIZON=100 " HOLD);
	cr_assert_float_eq(statistic(&run, "emulation.seconds"), 0.0005 * statistic(&run, "events.committed"), 1e-5);
}

Test(emulation, only_rewritten_code_pays_for_tracking)
{
	static const struct {
		const char *options;
		double microseconds;
	} cases[] = {{"", 13}, {"--manual-marks", 10}, {"--tracker=mprotect", 10}};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		const struct outcome run = simulate("--emulate 1 --inc --emulate-costs event=10us,tracking=3us,fault=0",
		                                    PCS " --lp 4 --simulation-time 50 %s", cases[i].options);
		cr_assert_float_eq(1e6 * statistic(&run, "time.events") / statistic(&run, "events.executed"),
		                   cases[i].microseconds, 0.1, "%s", cases[i].options);
	}
}

/* In a storm an event rewrites its whole state, and in calm weather a few records. The fourth of the hours is stormy.
 */
Test(emulation, autonomic_returns_to_incremental_logs_after_a_storm)
{
	for(int hours = 3; hours <= 5; hours++) {
		const struct outcome run =
		    simulate("--emulate 4 --no-balance --log-policy=autonomic --emulate-costs "
		             "event=45us,tracking=2us,log=6ns/B,restore=6ns/B,jitter=0.5",
		             PCS " --scenario fading --lp 8 --hour 1000 --simulation-time %d", hours * 1000);
		const json_t *timeline = json_object_get(run.statistics, "timeline");
		const double share = json_number_value(
		    json_object_get(json_array_get(timeline, json_array_size(timeline) - 2), "incremental_share"));
		cr_assert(hours == 4 ? share <= 0.25 : share >= 0.75, "%g after %d hours", share, hours);
	}
}

/* Quaglia's paper on event histories measured 2.21 where a log costs a tenth of an event, and about 5 at equal costs.
 */
Test(emulation, ronngren_and_ayanis_intervals_are_near_the_published_ones)
{
	static const struct {
		const char *event;
		double interval;
	} cases[] = {{"3ms", 2.21}, {"300us", 5}};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		const struct outcome run = simulate(
		    "--emulate 4 --no-balance --window 1e9 --log-policy=ronngren-ayani",
		    BUILD_DIR "/models/phold --scenario sparse --log-ratio 0 --state-size 8 --simulation-time 12000 "
		              "--emulate-costs log=300us,restore=300us,latency=400us,event=%s",
		    cases[i].event);
		cr_assert_float_eq(statistic(&run, "events.executed") / statistic(&run, "logs.full"), cases[i].interval,
		                   cases[i].interval / 5);
	}
}

Test(emulation, the_summary_calls_its_figures_a_prediction)
{
	const struct outcome stated = simulate("--emulate 3 --emulate-costs event=5us", MESH);
	const struct outcome measured = simulate("--emulate 3", MESH);
	expect_error(&stated, 0, "a prediction from stated costs");
	expect_error(&measured, 0, "a prediction from measured costs");
	expect_same_result(&stated, &measured);
	cr_assert(statistic(&measured, "emulation.workers") == 3);
}

Test(emulation, a_run_repeats_with_its_rollbacks_and_another_seed_gives_another_interleaving)
{
	double seconds[3], undone[3];
	for(int i = 0; i < 3; i++) {
		char mode[200];
		snprintf(mode, sizeof mode,
		         "--emulate 7 --emulate-costs event=9us,log=3us+1ns/B,latency=40us,jitter=0.5,seed=%d --A",
		         i / 2);
		const struct outcome run = simulate(mode, "LPS=32 ACCOUNTS=64 HORIZON=300 " HERE "/ledger");
		seconds[i] = statistic(&run, "emulation.seconds");
		undone[i] = statistic(&run, "events.undone");
	}
	cr_assert(undone[0] > 100 && undone[0] == undone[1] && seconds[0] == seconds[1] && seconds[0] != seconds[2]);
}

/* The token goes from the first LP to the second and back. */
Test(emulation, a_single_token_gains_nothing_and_pays_the_latency_of_each_hop)
{
	const struct outcome run = simulate("--emulate 2 --no-balance --emulate-costs event=100us,latency=400us",
	                                    SCENARIO("state", "token", "--lp 2 --simulation-time 900"));
	cr_assert_float_eq(statistic(&run, "emulation.speedup"), 100.0 / (100 + 400) - 0.01, 0.01);
}

Test(emulation, independent_lps_gain_as_many_times_as_there_are_workers)
{
	const struct outcome run = simulate("--emulate 16 --emulate-costs event=50us",
	                                    SCENARIO("state", "one-byte", "--lp 64 --simulation-time 500"));
	cr_assert(statistic(&run, "emulation.speedup") > 15.5 && statistic(&run, "emulation.speedup") <= 16);
}

Test(emulation, hold_gains_48_times_on_64_workers)
{
	const struct outcome run =
	    simulate("--emulate 64 --emulate-costs event=50us,latency=1us", "LPS=4096 HORIZON=100 " HOLD);
	cr_assert_geq(statistic(&run, "emulation.speedup"), 48);
}

Test(emulation, the_workloads_give_their_results_on_hundreds_of_workers)
{
	static const char *const workloads[] = {"LPS=600 HORIZON=8 " HERE "/hold", "LPS=400 HORIZON=4 " HERE "/grid",
	                                        "LPS=300 HORIZON=12 " HERE "/spikes",
	                                        "LPS=289 HORIZON=10 " HERE "/queues"};
	for(size_t i = 0; i < COUNT_OF(workloads); i++) {
		const struct outcome reference = shell("%s-floor", workloads[i]);
		for(const char *const *mode = MODES("--emulate 65 --emulate-costs latency=30us,jitter=1 --no-balance",
		                                    "--emulate 256 --emulate-costs event=20us,jitter=0.9");
		    *mode; mode++) {
			const struct outcome run = simulate(*mode, "%s", workloads[i]);
			expect_output(&run, reference.out);
		}
	}
}

/* With a long latency, much mail is on its way whenever a worker looks. */
Test(emulation, at_a_threshold_of_0_no_heuristic_lets_a_straggler_through)
{
	for(const char *const *scheme = MODES("arrival-pattern", "global-order", "local-order"); *scheme; scheme++) {
		const struct outcome run =
		    simulate("--emulate 4 --emulate-costs event=5us,latency=20us --sync-threshold 0", MESH " --sync=%s",
		             *scheme);
		cr_assert(statistic(&run, "sync.decisions") == 0 && statistic(&run, "events.undone") == 0, "%s",
		          run.err);
	}
}
