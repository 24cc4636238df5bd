#include "modes.h"

#define MODEL SCENARIO("order", "clockwork", "")

Test(options, a_wrong_one_gets_one_line_that_names_it_and_status_2)
{
	static const char *const cases[][2] = {
	    {"--lp 0", "--lp needs a whole number from 1"},
	    {"--lp -4", "--lp needs"},
	    {"--lp 4x", "--lp needs"},
	    {"--lp 99999999999", "--lp needs"},
	    {"--wt 2", "--lp is missing"},
	    {"--lp 1 --lp 1", "--lp is given twice"},
	    {"--lp 1 --wt 0", "--wt needs"},
	    {"--lp 1 --p 0", "--p needs"},
	    {"--lp 1 --simulation-time nan", "--simulation-time needs"},
	    {"--lp 1 --simulation-time -1", "--simulation-time needs"},
	    {"--lp 1 --window 0", "--window needs a positive number"},
	    {"--lp 1 --cut-every ''", "--cut-every needs"},
	    {"--lp 1 --force-rollback 1.5", "--force-rollback needs a number from 0 to 1"},
	    {"--lp 1 --memory-limit lots", "--memory-limit needs a size"},
	    {"--lp 1 --tracker=mprotekt", "the choices are rewrite, mprotect, userfaultfd"},
	    {"--lp 1 --log-policy=best", "the choices are adaptive, "},
	    {"--lp 1 --sync=lazy", "the choices are optimistic, conservative, arrival-pattern"},
	    {"--lp 1 --log-policy=q-learning --policy-constant nonsense=1",
	     "--policy-constant has no choice 'nonsense'"},
	    {"--lp 1 --grain=chunk --tracker=mprotect", "--grain=chunk needs the rewriter"},
	    {"--lp 1 --emulate 1025", "--emulate needs a whole number from 1 to 1024"},
	    {"--lp 1 --emulate 2 --sequential", "--emulate cannot go with --sequential"},
	    {"--lp 1 --emulate-costs event=1us", "--emulate-costs needs --emulate"},
	    {"--lp 1 --emulate 2 --emulate-costs event=140", "--emulate-costs event needs a time"},
	    {"--lp 1 --emulate 2 --emulate-costs event=1ns/B", "--emulate-costs event needs a time"},
	    {"--lp 1 --emulate 2 --emulate-costs log=1us+", "such as 140us or 20us+2ns/B, not '1us+'"},
	    {"--lp 1 --emulate 2 --emulate-costs latency=-1us", "--emulate-costs latency needs a time"},
	    {"--lp 1 --emulate 2 --emulate-costs event=1us,event=2us", "gives event twice"},
	    {"--lp 1 --emulate 2 --emulate-costs events=1us", "the choices are event, "},
	    {"--lp 1 --emulate 2 --emulate-costs event=1us,", "needs NAME=VALUE"},
	    {"--lp 1 --stats-json /no/such/folder/file", "--stats-json: cannot write /no/such/folder/file"},
	    {"--lp 1 --output-dir /dev/null/folder", "--output-dir: cannot write"},
	    {"--lp 1 --nonsense", "unrecognized option '--nonsense'"},
	    {"--lp", "requires an argument"},
	};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		const struct outcome run = shell(MODEL "%s", cases[i][0]);
		expect_error(&run, 2, cases[i][1]);
		cr_assert(!*run.out && strchr(run.err, '\n') == run.err + strlen(run.err) - 1, "not one line: %s",
		          run.err);
	}
}

Test(options, the_command_line_overrides_the_environment_which_overrides_the_configuration)
{
	const struct outcome classic = simulate("--lp 2 --sequential --simulation-time 9", MODEL "--lp 3 --wt 3");
	cr_assert(statistic(&classic, "events.committed") == 3 * 8 && statistic(&classic, "run.threads") == 3);
	const struct outcome v3 = simulate("--wt 2 --simulation-time 1", "THREADS=0 " HERE "/hold");
	cr_assert(statistic(&v3, "run.threads") == 2 && statistic(&v3, "end_time") == 1);
}

Test(options, the_environment_takes_quotes_and_refuses_stray_words)
{
	const char *folder = scratch_folder();
	const struct outcome quoted = shell("REWARP_OPTIONS='--output-dir \"%s/a b\"/c\\ d' " MODEL
	                                    "--lp 1 --simulation-time 5 && cat '%s/a b/c d/statistics.json'",
	                                    folder, folder);
	expect_output(&quoted, "\"digest\"");
	const struct outcome stray = shell("REWARP_OPTIONS='--wt 2 fast' " MODEL "--lp 1");
	expect_error(&stray, 2, "REWARP_OPTIONS holds 'fast'");
}

Test(options, those_without_a_meaning_here_are_accepted_with_one_line_each)
{
	const struct outcome run =
	    shell(MODEL "--lp 1 --simulation-time 5 --gvt 100 --gvt-snapshot-cycles 2 --deterministic-seed "
	                "--stats all --scheduler stf --no-core-binding --no-preemption --verbose no "
	                "--cktrm-mode accurate --npwd --full --wt auto 2>&1 | grep -c 'has no effect'");
	cr_assert_str_eq(run.out, "7\n");
}

Test(options, the_manual_lists_all_that_help_does)
{
	const struct outcome missing =
	    shell(MODEL "--help | grep -o '^ *--[A-Za-z-]*' | while read -r option; do "
	                "grep -q -e \"\\`$option[ =[\\`]\" " SOURCE_DIR "/docs/options.md || echo $option; "
	                "echo >&2; done");
	cr_assert(strlen(missing.err) > 30 && !*missing.out, "not in docs/options.md: %s", missing.out);
}

Test(options, a_full_disk_is_an_error)
{
	const struct outcome statistics = shell(MODEL "--lp 1 --simulation-time 5 --stats-json /dev/full");
	expect_error(&statistics, 1, "No space left on device");
	const struct outcome output = shell(MODEL "--lp 1 --simulation-time 5 >/dev/full");
	expect_error(&output, 1, "standard output");
}

Test(options, statistics_that_cannot_be_finished_leave_no_file)
{
	const struct outcome run = shell("cd %s && echo old >s && (trap '' XFSZ; ulimit -f 1; " MODEL
	                                 "--lp 1 --simulation-time 5 --stats-json s >/dev/null); ls",
	                                 scratch_folder());
	expect_error(&run, 0, "cannot write s");
	cr_assert_str_empty(run.out);
}
