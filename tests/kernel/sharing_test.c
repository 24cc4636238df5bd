/* The expected values follow from the head of models/sharing.c: 8 LPs tick 1000 times each. */
#include "modes.h"

#define SHARING HERE "/sharing "
#define CONSERVATIVE "--wt 2 --sync=conservative --lookahead 0.5"
#define TWO_THREADS "--wt 2 --no-balance"
#define ALL_MODES                                                                                                      \
	MODES(THREAD_MODES, PAGE_MODES, CONSERVATIVE, "--wt 2 --validate", "--wt 3 --sync=global-order",               \
	      "--wt 2 --p 50 --force-rollback 0.3")

static void expect_everywhere(const char *command, const char *output)
{
	const struct outcome run = expect_one_result(ALL_MODES, command);
	cr_assert_str_eq(run.out, output, "%s printed %s", command, run.out);
}

static size_t occurrences(const char *text, const char *words)
{
	size_t count = 0;
	for(; (text = strstr(text, words)); text++)
		count++;
	return count;
}

Test(sharing, a_counter_sees_every_event_in_order_wherever_it_lies)
{
	expect_everywhere(SHARING "always global", "sum 0\nresult 8000\n");
	expect_everywhere(SHARING "always block", "sum 0\nresult 8000\n");
	expect_everywhere(SHARING "always local", "sum 0\nresult 8000\n");
}

/* Whether the line says that the event reads or writes the place depends on which worker had got to it first. */
Test(sharing, frequent_writes_lead_to_one_thread_and_one_line_that_names_them)
{
	static const char *const places[][2] = {
	    {"global", "the global variable result in count_always"},
	    {"block", "the block that the global variable slot points to in count_always"},
	    {"local", "a local variable of main in count_always"},
	};
	/* A sanitizer's stack traces read the frames of main, which passes for a thread of the model's own. */
	const size_t count = is_sanitized() ? COUNT_OF(places) - 1 : COUNT_OF(places);
	for(size_t i = 0; i < count; i++) {
		const struct outcome run = simulate(TWO_THREADS, "TICKS=100000 " SHARING "always %s", places[i][0]);
		expect_error(&run, 0, places[i][1]);
		expect_error(&run, 0, "keep it in the LP's state");
		cr_assert(occurrences(run.err, "goes on with one thread") == 1, "%s", run.err);
		cr_assert(statistic(&run, "events.alone") >= 16 && statistic(&run, "events.alone") < 8000);
	}
}

/* The k-th write, at the time 100 k, is seen by 3 LPs at that time and by 8 at each of the 1000 - 100 k later ones. */
Test(sharing, a_rare_write_runs_alone_and_no_replay_crosses_it)
{
	expect_everywhere(SHARING "seldom", "sum 36030\nresult 10\n");
	const struct outcome run = simulate(TWO_THREADS, SHARING "seldom");
	expect_error(&run, 0,
	             "10 of them ran alone, such as one that writes the global variable result in count_seldom");
	cr_assert(statistic(&run, "events.alone") == 10 && statistic(&run, "events.failed_speculatively") == 0);
}

/* How soon depends on the machine. Only speculation takes logs. */
Test(sharing, the_threads_come_back_when_the_writes_are_over)
{
	double logs = 0;
	for(int ticks = 500000; ticks <= 32000000 && logs < 100000; ticks *= 4) {
		const struct outcome run = simulate(TWO_THREADS, "TICKS=%d " SHARING "early", ticks);
		expect_error(&run, 0, "goes on with one thread");
		expect_output(&run, "result 800\n");
		logs = statistic(&run, "logs.full");
	}
	cr_assert(logs >= 100000);
}

/* 499 times of 8 LPs and 6 more ticks read 1, and the other 4002 read 2. */
Test(sharing, a_table_from_one_lps_init_is_read_in_parallel_until_it_changes)
{
	expect_everywhere(SHARING "table", "sum 12002\nresult 0\n");
	const struct outcome run = simulate(TWO_THREADS, SHARING "table");
	cr_assert(statistic(&run, "events.alone") <= 5, "%s", run.err);
}

/* Each tick's sum is its place in the order, and the last eight are 7993 to 8000. */
Test(sharing, an_lp_may_read_anothers_state)
{
	expect_everywhere(SHARING "neighbour", "sum 63972\nresult 0\n");
	const struct outcome run = simulate(TWO_THREADS, SHARING "neighbour");
	expect_error(&run, 0, "send the data in an event rather than a pointer to it");
}

/* LP i ends with 1000 + i. */
Test(sharing, an_address_that_only_passed_through_a_global_is_found)
{
	expect_everywhere(SHARING "chain", "sum 8028\nresult 0\n");
}

/* LP 0 counts its 1000 ticks. LP 7 counts the times at which it finds another number there than the time. */
Test(sharing, an_address_that_came_through_a_file_is_found)
{
	expect_everywhere(SHARING "spool", "sum 1000\nresult 0\n");
}

Test(sharing, thread_local_settings_from_main_reach_every_thread)
{
	expect_everywhere(SHARING "thread-local", "sum 56000\nresult 0\n");
}

/* The tokens 1 to 8, and the second of January for each of the 4000 ticks after the time 500. */
Test(sharing, what_libc_keeps_from_init_is_one_for_all)
{
	expect_everywhere(SHARING "hidden", "sum 4036\nresult 0\n");
}

Test(sharing, the_child_of_a_fork_ends_only_itself)
{
	if(survives_signals())
		expect_everywhere(SHARING "fork", "sum 24\nresult 0\n");
}

/* The parcels of INIT arrive, and those of the last time do not. */
Test(sharing, an_lp_may_resize_and_free_anothers_block)
{
	expect_everywhere(SHARING "parcel", "sum 24000\nresult 0\n");
}

Test(sharing, a_pointer_that_is_never_followed_costs_no_parallelism)
{
	expect_everywhere(SHARING "pointer", "sum 8000\nresult 0\n");
	const struct outcome run = simulate(TWO_THREADS, SHARING "pointer");
	cr_assert(statistic(&run, "events.alone") <= 2, "%s", run.err);
}

Test(sharing, unchecked_watches_nothing)
{
	const struct outcome counter = simulate("--wt 1 --shared-memory=unchecked " FORCED, SHARING "always");
	cr_assert(statistic(&counter, "events.alone") == 0 && !strstr(counter.out, "result 8000\n"));
	const struct outcome parcel = simulate("--sequential --shared-memory=unchecked", SHARING "parcel");
	expect_error(&parcel, 1, "an LP may free only its own blocks");
}

/* 5 LPs at the time 200, and 8 at each of 800 later ones. */
Test(floating_point, a_rounding_mode_that_an_event_sets_holds_for_all_later_events)
{
	expect_everywhere(SHARING "rounding", "sum 6405\nresult 0\n");
	expect_everywhere("INLINE=1 " SHARING "rounding", "sum 6405\nresult 0\n");
}

Test(floating_point, settings_from_init_reach_all_threads_and_outlast_a_slow_event)
{
	if(!survives_signals())
		return;
	const struct outcome run = expect_one_result(MODES(TWO_THREADS), SHARING "flush");
	cr_assert_str_eq(run.out, "sum 8000\nresult 0\n");
}

Test(floating_point, traps_catch_the_models_arithmetic_and_not_the_engines)
{
	expect_everywhere("TICKS=899 " SHARING "trap", "sum 0\nresult 0\n");
	if(!survives_signals())
		return;
	const struct outcome run = expect_one_result(MODES(TWO_THREADS, CONSERVATIVE), SHARING "trap");
	expect_error(&run, 1, "LP 7 at time 900.4375 (event type 1) had an arithmetic fault");
}

/* 99 whole times, and two more ticks. The exit is within the lookahead, and must never happen. */
Test(conservative, a_stop_is_exact)
{
	const struct outcome run = expect_one_result(
	    MODES("--wt 2 --sync=conservative --lookahead 30", "ranks=2 --wt 1 --sync=conservative --lookahead 30"),
	    SHARING "stop | grep sum");
	cr_assert_str_eq(run.out, "sum 794\n");
}

Test(conservative, output_appears_once_though_the_run_goes_back)
{
	const struct outcome run =
	    expect_one_result(MODES("--wt 2 --sync=conservative --lookahead 30"), SHARING "late");
	cr_assert(occurrences(run.out, ":0 ") == 18 && strstr(run.out, "851:0 901:1 951:1 sum"), "%s", run.out);
}

Test(sharing, ranks_warn_once_of_what_they_cannot_share)
{
	static const char *const cases[][2] = {
	    {"init-total", "warning: INIT writes the global variable result, of which each rank has its own copy"},
	    {"init-total block", "warning: INIT writes a block that was allocated outside events"},
	    {"seldom", "warning: an event writes the global variable result in count_seldom, of which"},
	    {"always", "warning: an event writes the global variable result in count_always, of which"},
	};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		const struct outcome run = simulate("ranks=2 --wt 1", SHARING "%s", cases[i][0]);
		expect_error(&run, 0, cases[i][1]);
		cr_assert(occurrences(run.err, "warning") == 1, "%s", run.err);
	}
	const struct outcome setting = simulate("ranks=2 --wt 2", SHARING "init-setting");
	cr_assert(setting.status == 0 && !strstr(setting.err, "warning"), "%s", setting.err);
}

Test(sharing, a_pointer_from_another_rank_is_named_as_such)
{
	if(has_thread_sanitizer()) /* it takes the addresses by which a rank is known */
		return;
	const struct outcome run = simulate("ranks=2 --wt 1", SHARING "parcel");
	expect_error(&run, 1, "it comes from another rank, and ranks share no memory");
	const struct outcome read = simulate("ranks=2 --wt 1", "PEEK=1 " SHARING "parcel");
	expect_error(&read, 1, "followed a pointer from another rank in ");
}

Test(payloads, are_followed_by_zeros_whatever_came_before)
{
	const struct outcome run =
	    expect_one_result(MODES(THREAD_MODES), SCENARIO("state", "overreading", "--lp 6 --simulation-time 300"));
	expect_no_complaint(&run);
}
