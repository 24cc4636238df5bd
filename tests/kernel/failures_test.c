#include "modes.h"

static const struct way {
	const char *name, *cause;
	int status;
} ways[] = {
    {"segfault", "had a segmentation fault in ", 1},
    {"libc-segfault", "had a segmentation fault", 1},
    {"division", "had an arithmetic fault, such as a division by zero", 1},
    {"overflow", "had a stack overflow", 1},
    {"abort", "called abort", 1},
    {"assert", "failed the assertion `zero == 1`", 1},
    {"exit", "called exit(42)", 42},
    {"past", "scheduled an event for 49, in its past", 1},
    {"nan", "scheduled an event for a time that is not a number", 1},
    {"receiver", "scheduled an event for LP 4, which does not exist", 1},
    {"double-free", "passed a bad pointer to free: that block is already free", 1},
    {"inner-free", "passed a bad pointer to free: it is not the start of a block", 1},
    {"stack-free", "passed a bad pointer to free: it points to a variable", 1},
    {"loop", "seems to be in an endless loop", 1},
};

static bool is_beyond_the_sanitizer(const struct way *way)
{
	const bool ends_by_signal = !strncmp(way->cause, "had ", 4) || !strcmp(way->name, "loop");
	return ends_by_signal && !survives_signals();
}

/* LP 1 sleeps before it sends what LP 0 needs, so LP 0 runs too early whatever the machine's load. */
Test(failures, in_an_event_that_is_undone_leave_no_trace)
{
	const char *const *modes = MODES("--wt 2 --no-balance", "--wt 2 --log-policy=incremental",
	                                 "--wt 2 --tracker=mprotect --log-policy=incremental",
	                                 "--wt 2 --tracker=userfaultfd --log-policy=incremental", "--wt 2 --validate");
	for(const struct way *way = ways; way < ways + COUNT_OF(ways); way++) {
		if(is_beyond_the_sanitizer(way))
			continue;
		char command[512];
		snprintf(command, sizeof command,
		         "WAY=%s " SCENARIO("failures", "premature", "--lp 2 --simulation-time 3.1 --cut-every 9"),
		         way->name);
		const struct outcome reference = simulate("--sequential", "%s", command);
		expect_output(&reference, "use 0\nuse 1\nuse 2\nuse 3\nLP 0");
		for(const char *const *mode = modes; *mode; mode++) {
			struct outcome run;
			int attempts = 0;
			do {
				run = simulate(*mode, "%s", command);
				expect_same_result(&reference, &run);
			} while(!statistic(&run, "events.failed_speculatively") && ++attempts < 20);
			cr_assert(statistic(&run, "events.failed_speculatively") > 0, "%s", run.command);
		}
	}
}

Test(failures, that_are_real_are_reported_alike_in_every_mode_after_all_earlier_output)
{
	const char *const *modes =
	    MODES("--sequential", "--wt 2", "--wt 4 " FORCED, "--wt 2 --tracker=mprotect " FORCED,
	          "--wt 2 --sync=conservative --lookahead 7");
	for(const struct way *way = ways; way < ways + COUNT_OF(ways); way++) {
		if(is_beyond_the_sanitizer(way))
			continue;
		char message[200];
		snprintf(message, sizeof message, "rewarp: LP 2 at time 50 (event type 3) %s", way->cause);
		for(const char *const *mode = modes; *mode; mode++) {
			const struct outcome run = simulate(
			    *mode, "WAY=%s " SCENARIO("failures", "real", "--lp 4 --event-timeout 0.2"), way->name);
			expect_error(&run, way->status, message);
			cr_assert(strchr(run.err, '\n') == run.err + strlen(run.err) - 1, "not one line: %s", run.err);
			const char *tail = strstr(run.out, "3 at 49\n");
			cr_assert(tail && !strcmp(tail, "3 at 49\n0 at 50\n1 at 50\n2 at 50\nabout to fail\n"), "%s",
			          run.command);
		}
	}
}

Test(failures, in_init_end_the_run_at_that_lp)
{
	const struct outcome run =
	    expect_one_result(MODES("--wt 4"), "AT=0 WAY=abort " SCENARIO("failures", "real", "--lp 4"));
	expect_error(&run, 1, "LP 2 at time 0 (event type 0) called abort");
	cr_assert_str_eq(run.out, "0 at 0\n1 at 0\n2 at 0\nabout to fail\n");
}

Test(failures, an_interrupt_stops_at_a_committed_point_with_output_and_statistics)
{
	for(const char *const *mode = MODES("--sequential", "--wt 2"); *mode; mode++) {
		const struct outcome run = simulate(*mode, SCENARIO("failures", "interrupted", "--lp 2"));
		expect_end(&run, "interrupted");
		unsigned last, events;
		const char *report = strstr(run.out, "\nLP 0: "), *line = memrchr(run.out, '\n', report - run.out);
		cr_assert(sscanf(line, "%u LP 0: %u", &last, &events) == 2 && last == events);
	}
}

Test(failures, two_interrupts_within_a_tenth_of_a_second_count_as_one)
{
	const struct outcome run = simulate("", "PAUSE=0 " SCENARIO("failures", "interrupted-twice", "--lp 1"));
	expect_end(&run, "interrupted");
}

Test(failures, a_second_interrupt_stops_at_once)
{
	const struct outcome run = shell(SCENARIO("failures", "interrupted-twice", "--lp 1; echo $?"));
	cr_assert_str_eq(run.out, "143\n"); /* 128 + SIGTERM, and no last OnGVT */
}
