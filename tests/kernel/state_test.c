#include "modes.h"

Test(state, a_vector_survives_growing_and_shrinking)
{
	const struct outcome run = expect_one_result(MODES(THREAD_MODES, PAGE_MODES),
	                                             SCENARIO("state", "vector", "--lp 4 --simulation-time 100"));
	expect_no_complaint(&run);
}

Test(state, blocks_from_0_bytes_to_256_mb_roll_back_across_free)
{
	const struct outcome run =
	    expect_one_result(MODES("--wt 2", "--wt 2 " FORCED, "--wt 2 --tracker=userfaultfd " FORCED),
	                      SCENARIO("state", "sizes", "--lp 4 --simulation-time 30"));
	expect_no_complaint(&run);
}

Test(state, generators_counters_and_the_state_pointer_roll_back)
{
	expect_one_result(MODES(THREAD_MODES, PAGE_MODES), SCENARIO("state", "hidden", "--lp 6 --simulation-time 200"));
}

/* Each event has 4 stores in a loop of 3 turns, a few more, and a fill of 200 bytes that would take 3,200 byte by byte.
 */
Test(state, few_writes_to_a_large_state_need_no_log_and_no_replay)
{
	const struct outcome run =
	    simulate("--wt 2 --force-rollback 0.2", SCENARIO("state", "phases", "--lp 4 --simulation-time 1400"));
	expect_status(&run, 0);
	cr_assert(statistic(&run, "rollbacks") > 500);
	if(is_sanitized())
		return; /* its calls are unseen writes */
	cr_assert(statistic(&run, "logs.full") == 0 && statistic(&run, "events.replayed") == 0);
	cr_assert(statistic(&run, "logs.bytes") < 600 * statistic(&run, "events.executed"));
}

Test(state, an_lp_moves_between_the_undo_log_and_its_own_logs)
{
	const char *scenario = SCENARIO("state", "phases", "--lp 4 --simulation-time 18000");
	expect_one_result(MODES("--wt 2 --no-balance", "--wt 4 --no-balance --force-rollback 0.3"), scenario);
	const struct outcome run = simulate("--wt 1 --force-rollback 0.3", "%s", scenario);
	cr_assert(statistic(&run, "events.replayed") > 0 && statistic(&run, "logs.full") > 0);
	cr_assert(statistic(&run, "tracking.unseen_writes") > 0 && statistic(&run, "events.alone") == 0);
}

Test(state, libcs_blocks_can_be_freed_and_resized_in_events)
{
	expect_one_result(MODES(THREAD_MODES), SCENARIO("state", "libc-blocks", "--lp 6 --simulation-time 100"));
}

/* Runs a scenario that writes the time of each event, and of each of its 6 INITs, to a file. */
static void expect_sorted_file(const char *variable, const char *scenario, const char *const *modes)
{
	struct outcome reference = {0}, reference_file = {0};
	for(; *modes; modes++) {
		const struct outcome run = simulate(*modes, "%s=%s/file %s", variable, scratch_folder(), scenario);
		const struct outcome file =
		    shell("cd %s && sort -c -g file && wc -l <file && cat file && rm file", scratch_folder());
		expect_status(&file, 0);
		cr_assert(strtod(file.out, NULL) == statistic(&run, "events.committed") + 6, "%s", run.command);
		if(!reference.command)
			reference = run, reference_file = file;
		expect_same_result(&reference, &run);
		cr_assert(!strcmp(file.out, reference_file.out));
	}
}

Test(state, output_appears_once_and_in_event_order)
{
	expect_sorted_file("JOURNAL", SCENARIO("state", "printing", "--lp 6 --simulation-time 300"),
	                   MODES("--sequential", THREAD_MODES, "--wt 2 --sync=conservative", "ranks=3 --wt 2 " FORCED));
}

Test(state, a_handler_may_open_and_close_a_file)
{
	expect_sorted_file("APPENDIX", SCENARIO("state", "appending", "--lp 6 --simulation-time 40"),
	                   MODES("--sequential", THREAD_MODES));
}

Test(state, system_calls_may_write_into_the_heap_under_every_tracker)
{
	shell("seq 300000 >%s/input", scratch_folder());
	char command[512];
	snprintf(command, sizeof command,
	         "INPUT=%s/input " SCENARIO("state", "reading", "--lp 4 --simulation-time 100"), scratch_folder());
	const struct outcome run =
	    expect_one_result(MODES(THREAD_MODES, PAGE_MODES, "--validate", "--check --sequential"), command);
	expect_no_complaint(&run);
}

Test(state, check_names_the_first_event_that_breaks_the_rules)
{
	const struct outcome global = simulate("--check", SCENARIO("state", "global", "--lp 3 --simulation-time 9"));
	expect_error(&global, 1, "LP 1 at time 4 (event type 1) writes the global variable shared_tally");
	const struct outcome trespass = simulate("--check", SCENARIO("state", "trespass", "--lp 3"));
	expect_error(&trespass, 1, "LP 1 at time 4 (event type 2) writes the memory of LP 2");
	const struct outcome clock =
	    simulate("--check", SCENARIO("state", "clock-watching", "--lp 3 --simulation-time 9"));
	expect_error(&clock, 1, "LP 1 at time 4 (event type 1) does not repeat");
}

Test(state, check_passes_a_sound_model_and_leaves_its_result_alone)
{
	expect_one_result(MODES("--check"), SCENARIO("state", "hidden", "--lp 6 --simulation-time 50"));
	expect_one_result(MODES("--check"), SCENARIO("state", "vector", "--lp 4 --simulation-time 20"));
}

Test(state, an_lp_that_races_ahead_with_large_payloads_stays_within_160_mb)
{
	const char *command = SCENARIO("state", "racing", "--lp 2 --simulation-time 3000");
	const struct outcome reference = simulate("--sequential", "%s", command);
	for(const char *const *mode =
	        MODES("--wt 2", "--wt 2 --no-balance", "--wt 2 --memory-limit 128M --window 1000");
	    *mode; mode++) {
		const struct outcome run = simulate(*mode, "%s", command);
		expect_same_result(&reference, &run);
		cr_assert(is_sanitized() || statistic(&run, "memory.peak_bytes") < 160e6, "%s", run.command);
	}
}

Test(state, a_model_that_does_not_fit_is_told_what_holds_the_memory)
{
	for(const char *const *mode = MODES("--sequential", "--wt 2 --no-balance"); *mode; mode++) {
		const struct outcome run =
		    simulate(*mode, SCENARIO("state", "hoarding", "--lp 4 --memory-limit 64M --simulation-time 9000"));
		expect_error(&run, 1, "the LPs' state holds");
		expect_error(&run, 1, "the memory limit of 64.0 MB");
	}
}
