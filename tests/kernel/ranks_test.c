#include "modes.h"

#include <inttypes.h>

#define RANK_MODES "ranks=2 --wt 1", "tcp=3 --wt 2 " FORCED

/* Each rank prints the totals of its own LPs. */
static void expect_floor(const char *mode, const char *workload)
{
	const struct outcome floor = shell("%s-floor", workload), run = simulate(mode, "%s", workload);
	const struct outcome reference = simulate("--sequential", "%s", workload);
	uint64_t events = 0, checksum = 0, part[2];
	for(const char *line = run.out; sscanf(line, "events %" SCNu64 " checksum %" SCNx64, &part[0], &part[1]) == 2;
	    line = strchr(line, '\n') + 1) {
		events += part[0];
		checksum += part[1];
	}
	char total[80];
	snprintf(total, sizeof total, "events %" PRIu64 " checksum %016" PRIx64 "\n", events, checksum);
	cr_assert_str_eq(total, floor.out, "%s\n%s", run.command, run.err);
	cr_assert_str_eq(statistic_text(&run, "digest"), statistic_text(&reference, "digest"));
}

Test(ranks, the_workloads_give_the_floors_result)
{
	for(const char *const *mode = MODES(RANK_MODES); *mode; mode++) {
		expect_floor(*mode, "HORIZON=10 " HERE "/hold");
		expect_floor(*mode, "ACCOUNTS=256 HORIZON=50 " HERE "/ledger");
	}
	expect_floor("ranks=2 --wt 1 --sync=conservative --lookahead 0.2", "LOOKAHEAD=0.2 HORIZON=10 " HERE "/hold");
}

Test(ranks, pcs_gives_the_sequential_result_with_every_tracker_and_distribution)
{
	expect_one_result(
	    MODES("ranks=3 --wt 1 --lps-distribution circular", "ranks=2 --wt 2 --tracker=mprotect " FORCED,
	          "tcp=2 --wt 1 --tracker=userfaultfd " FORCED, "ranks=2 --wt 1 --validate",
	          "ranks=2 --wt 2 --sync=global-order", "ranks=2 --wt 2 --sync=conservative --lookahead 0.2"),
	    PCS " --lp 16 --simulation-time 60");
}

Test(ranks, the_other_bundled_models_give_the_sequential_result)
{
	expect_one_result(MODES(RANK_MODES), BUILD_DIR "/models/phold --lp 64 --simulation-time 10");
	expect_one_result(MODES(RANK_MODES), BUILD_DIR "/models/epidemic --lp 16 --simulation-time 20");
	expect_one_result(MODES(RANK_MODES), BUILD_DIR "/models/mesh --paths 2 --simulation-time 2");
}

Test(ranks, may_outnumber_the_lps_or_finish_at_very_different_times)
{
	expect_one_result(MODES("ranks=3 --wt 2"), SCENARIO("order", "ties", "--lp 2 --simulation-time 50"));
	expect_one_result(MODES("tcp=3 --wt 1"), SCENARIO("order", "lopsided", "--lp 3 --simulation-time 50"));
}

/* Beyond eight ranks, GVT takes another way. */
Test(ranks, nine_give_the_sequential_result)
{
	expect_one_result(MODES("ranks=9 --wt 1"), SCENARIO("order", "ties", "--lp 18 --simulation-time 10"));
}

Test(ranks, cancel_bursts_and_carry_payloads_of_any_size)
{
	expect_one_result(MODES(RANK_MODES), SCENARIO("order", "bursts", "--lp 8 --simulation-time 12"));
	expect_one_result(MODES(RANK_MODES), SCENARIO("order", "payloads", "--lp 300 --simulation-time 2"));
}

Test(ranks, agree_on_cuts_and_stops_and_a_model_may_start_mpi_itself)
{
	expect_one_result(MODES("ranks=2 --wt 1"), "STOP=1 " HERE "/v3-ends");
	const struct outcome reference = simulate("--sequential", HERE "/v3-ends");
	const struct outcome run = simulate("ranks=2 --wt 1", "OWN_MPI=1 " HERE "/v3-ends");
	expect_same_result(&reference, &run);
}

static void choose_crash(void)
{
	setenv("WAY", survives_signals() ? "segfault" : "abort", 1);
}

Test(ranks, a_speculative_crash_leaves_no_trace)
{
	choose_crash();
	expect_one_result(MODES("ranks=2 --tracker=mprotect --log-policy=incremental"),
	                  SCENARIO("failures", "premature", "--lp 2 --simulation-time 9"));
}

Test(ranks, a_real_failure_ends_all_with_one_message)
{
	choose_crash();
	const struct outcome run = simulate("ranks=3 --wt 1", SCENARIO("failures", "real", "--lp 4"));
	expect_error(&run, 1, "LP 2 at time 50");
	cr_assert(!strstr(strstr(run.err, "rewarp:") + 1, "rewarp:"), "%s", run.err);
	cr_assert_str_eq(strstr(run.out, "1 at 50"), "1 at 50\n2 at 50\nabout to fail\n");
}

Test(ranks, an_interrupt_of_one_ends_all)
{
	const struct outcome run = simulate("ranks=2", SCENARIO("failures", "interrupted", "--lp 2"));
	expect_end(&run, "interrupted");
}

Test(ranks, the_death_of_one_ends_the_job)
{
	const struct outcome run = simulate("ranks=3 --wt 1", "WAY=kill " SCENARIO("failures", "real", "--lp 4"));
	cr_assert(run.status != 0);
}

Test(ranks, a_run_without_a_launcher_does_not_load_mpi)
{
	const struct outcome run = shell("LD_DEBUG=files " SCENARIO("order", "nothing", "--lp 1"));
	cr_assert(strstr(run.err, "libc.so") && !strstr(run.err, "libmpi"));
}
