#include "kernel/report/statistics.h"
#include "modes.h"

Test(statistics, counts_past_2_to_the_32_add_up_and_are_written_exactly)
{
	char path[256];
	snprintf(path, sizeof path, "%s/big.json", scratch_folder());
	const struct settings settings = {.tracker = &(struct tracker){.name = "any"},
	                                  .policy = &(struct log_policy){.name = "any"},
	                                  .stats_file = path};
	struct statistics run = {.settings = &settings,
	                         .ending.reason = END_NO_EVENTS,
	                         .timeline = &(struct timeline){.count = 0},
	                         .treatments = &(struct treatments){.count = 0}};
	counters_add(&run.total, &(struct counters){.committed = 4000000000, .full_bytes = 9007199254740992}, 1);
	counters_add(&run.total, &(struct counters){.committed = 4000000001, .incremental_bytes = 1}, 1);
	cr_assert(statistics_write(&run));

	const struct outcome file = shell("cat %s", path);
	expect_output(&file, "\"committed\": 8000000001,");
	expect_output(&file, "\"bytes\": 9007199254740993,");
}

Test(statistics, a_result_is_the_last_value_that_a_committed_event_gave)
{
	const char *model = SCENARIO("state", "reporting", "--lp 4 --simulation-time 10");
	for(const char *const *mode = MODES("--sequential", "--check", THREAD_MODES, "ranks=2"); *mode; mode++) {
		const struct outcome run = simulate(*mode, "%s", model);
		cr_assert(statistic(&run, "results.last time (s)") == 9, "%s", *mode);
		cr_assert(json_is_null(find_statistic(&run, "results.infinite")), "%s", *mode);
	}
	const struct outcome misnamed = simulate("", "NAME=a.b %s", model);
	expect_error(&misnamed, 1, "gave rewarp_result the name 'a.b'");
}

/* On a busy machine LP 0 may not run early, or a barrier may undo its event once more. */
Test(statistics, one_straggler_is_one_rollback_of_one_event)
{
	double rollbacks = 0;
	for(int attempt = 0; attempt < 50 && rollbacks != 1; attempt++) {
		const struct outcome run =
		    simulate("--wt 2 --no-balance", SCENARIO("order", "straggler", "--lp 2 --cut-every 9"));
		rollbacks = statistic(&run, "rollbacks");
		cr_assert(statistic(&run, "events.committed") == 3 && statistic(&run, "events.undone") == rollbacks);
		cr_assert(statistic(&run, "events.executed") == 3 + rollbacks && statistic(&run, "events.remote") == 1);
	}
	cr_assert(rollbacks == 1);
}

/* The line is drawn at a barrier, and the cuts make sure of one after its first quarter of a second. */
Test(statistics, the_progress_line_appears_on_a_terminal_only)
{
#define SLOW_RUN SCENARIO("order", "sleepy", "--lp 1 --simulation-time 60 --cut-every 10")
	const struct outcome terminal = shell("script -qec '" SLOW_RUN "' /dev/null"), file = shell(SLOW_RUN);
	expect_output(&terminal, " left\033[K\r");
	cr_assert(!strchr(file.err, '\r') && strstr(file.err, "because the simulation time is over"));
}

/* The LP sleeps for 0.59 seconds in all, and the second thread has nothing to do. */
Test(statistics, the_times_add_up_and_the_summary_names_the_loss)
{
	static const char *const keys[] = {"events", "tracking", "logging",  "restoring", "coasting", "waiting",
	                                   "queue",  "commit",   "messages", "barriers",  "idle"};
	const struct outcome run =
	    simulate("--wt 2 --no-balance", "LONELY=1 " SCENARIO("order", "sleepy", "--lp 2 --simulation-time 60"));
	double sum = 0;
	for(size_t i = 0; i < COUNT_OF(keys); i++) {
		char key[32];
		snprintf(key, sizeof key, "time.%s", keys[i]);
		sum += statistic(&run, key);
	}
	const double whole = 2 * statistic(&run, "seconds"), other = statistic(&run, "time.other");
	cr_assert(sum + other > 0.98 * whole && sum + other < 1.05 * whole && other < 0.1 * whole, "%g + %g of %g", sum,
	          other, whole);
	expect_error(&run, 0, "of their time was spent waiting for each other");
}
