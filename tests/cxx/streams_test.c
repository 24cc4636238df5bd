/* Output through the streams of C++. The expected bytes are those that the reference prints with the usual library. */
#include "cxx.h"

#define RUN " --lp 8 --simulation-time 100"

TestSuite(streams, .init = enter_scratch_folder);

static const char *take_files(void)
{
	return must("tail -n +1 *.out && rm *.out");
}

/* Returns the most events that ran alone. */
static double expect_exact_in(const char *const *modes, const char *scenario)
{
	const struct outcome reference = shell("SCENARIO=%s " BUILT "/streams-reference" RUN, scenario);
	const char *files = take_files();
	cr_assert_gt(strlen(reference.out) + strlen(reference.err) + strlen(files), 300);
	double most_alone = 0;
	for(; *modes; modes++) {
		const struct outcome outcome = simulate(*modes, "SCENARIO=%s " BUILT "/streams" RUN, scenario);
		expect_status(&outcome, 0);
		cr_expect(strcmp(outcome.out, reference.out) == 0, "other output from %s", outcome.command);
		cr_expect(strstr(outcome.err, reference.err), "other errors from %s", outcome.command);
		cr_expect(strcmp(take_files(), files) == 0, "other files from %s", outcome.command);
		if(statistic(&outcome, "events.alone") > most_alone)
			most_alone = statistic(&outcome, "events.alone");
	}
	return most_alone;
}

#define SPECULATING "--sequential", "--wt 2 --no-balance --force-rollback 0.2", "--wt 2 " FORCED, PAGE_MODES

Test(streams, standard_global_and_own_streams_are_committed_output_and_stay_parallel)
{
	for(const char *const *name = MODES("cout", "unsynchronised", "mixed", "cerr", "global", "own"); *name; name++)
		cr_expect_eq(expect_exact_in(MODES(SPECULATING, "--check"), *name), 0, "events of %s ran alone", *name);
}

Test(streams, formats_positions_and_errors_pass_from_event_to_event)
{
	for(const char *const *name = MODES("table", "sticky", "seeking", "throwing", "broken"); *name; name++)
		expect_exact_in(MODES(SPECULATING), *name);
}

Test(streams, a_format_that_each_event_puts_back_stays_parallel)
{
	cr_expect_leq(expect_exact_in(MODES("--emulate 2 --no-balance --emulate-costs event=20us"), "table"), 4);
}

Test(streams, files_and_their_formats_go_on_from_a_save)
{
	for(const char *const *name = MODES("global", "sticky", "unsynchronised"); *name; name++) {
		const char *printed = must("SCENARIO=%s " BUILT "/streams-reference" RUN, *name), *files = take_files();
		const struct outcome first =
		    simulate("--wt 2 --save s", "SCENARIO=%s " BUILT "/streams --lp 8 --simulation-time 40", *name);
		const struct outcome second = simulate("--wt 2 --resume s", "SCENARIO=%s " BUILT "/streams" RUN, *name);
		expect_status(&second, 0);
		cr_expect(strcmp(text_of("%s%s", first.out, second.out), printed) == 0, "other output of %s", *name);
		cr_expect(strcmp(take_files(), files) == 0, "other files of %s", *name);
		must("rm s");
	}
}

Test(streams, ranks_write_one_file_in_order)
{
	expect_exact_in(MODES("ranks=2 --wt 1"), "cout");
	expect_exact_in(MODES("ranks=2 --wt 1"), "global");
}
