#include "support/simulation.h"

#include <criterion/criterion.h>
#include <signal.h>

#define LOOP "'" BUILD_DIR "/examples/state_loop'"
#define SCENARIOS "'" BUILD_DIR "/tests/state/state-scenarios'"

enum { ABORTED = 128 + SIGABRT };

static const char *const trackers[] = {"rewrite", "mprotect", "userfaultfd", NULL};
static const char *const policies[] = {"adaptive",           "autonomic",  "full",          "incremental",
                                       "evolutionary",       "q-learning", "event-history", "ronngren-ayani",
                                       "fleischmann-wilsey", NULL};

/* Containers often deny userfaultfd. */
static bool is_denied(const char *tracker)
{
	return strcmp(tracker, "userfaultfd") == 0 && strstr(shell(LOOP " userfaultfd full 0").err, "userfaultfd");
}

static void expect_with_each_tracker(const char *scenario, int status, const char *output)
{
	for(const char *const *tracker = trackers; *tracker && !is_denied(*tracker); tracker++) {
		const struct outcome outcome = shell(SCENARIOS " %s %s incremental; exit $?", scenario, *tracker);
		expect_status(&outcome, status);
		cr_assert_str_eq(outcome.out, output, "%s printed: %s", outcome.command, outcome.out);
	}
}

Test(state_library, the_example_gives_its_in_order_result_with_every_tracker_and_policy)
{
	const struct outcome in_order = shell(LOOP " rewrite full 0");
	expect_error(&in_order, 0, "rollbacks: 0");
	for(const char *const *tracker = trackers; *tracker && !is_denied(*tracker); tracker++) {
		for(const char *const *policy = policies; *policy; policy++) {
			const struct outcome outcome = shell(LOOP " %s %s", *tracker, *policy);
			expect_error(&outcome, 0, "rollbacks: ");
			cr_assert(atoi(strchr(outcome.err, ':') + 1) > 500, "few stragglers in %s", outcome.command);
			cr_assert_str_eq(outcome.out, in_order.out, "other output from %s", outcome.command);
		}
	}
}

/* With its marks left out the handler must go wrong, or it never ran tracked. */
Test(state_library, incremental_logs_rest_on_the_rewriters_marks)
{
	const struct outcome unmarked =
	    shell("cd %s && REWARP_TEST_OMIT_MARKS=handle_order '" BUILD_DIR "/bin/rewarp-cc' --api=state '" SOURCE_DIR
	          "/examples/state_loop.c' && ./a.out rewrite full",
	          scratch_folder());
	expect_status(&unmarked, 0);
	cr_assert_str_eq(unmarked.out, shell(LOOP).out);
	cr_assert_str_neq(unmarked.out, shell("%s/a.out rewrite incremental", scratch_folder()).out);
}

Test(state_library, a_restore_undoes_all_events_at_its_time_and_none_before)
{
	expect_with_each_tracker("ties", 0, "4[abcd] 3[abc] 1[a] 0[] ");
}

Test(state_library, pruning_keeps_its_own_time_reachable_and_no_earlier_one)
{
	expect_with_each_tracker("pruned", ABORTED, "2 2[ab] ");
}

Test(state_library, lps_run_on_several_threads_and_move_between_them)
{
	expect_with_each_tracker("threads", 0, "25[abcdefghijklmnopqrstuvwxy] 25[abcdefghijklmnopqrstuvwxy] ");
}

Test(state_library, misuse_is_named)
{
	static const struct {
		const char *command, *words;
		int status;
	} cases[] = {
	    {LOOP " guess", "no tracker of that name", 1},
	    {LOOP " rewrite guess", "no log policy of that name", 1},
	    {SCENARIOS " past rewrite full", "at time 2 cannot run an event at 1", ABORTED},
	    {SCENARIOS " pruned rewrite full", "cannot be restored to time 1", ABORTED},
	    {SCENARIOS " bad-free rewrite full", "not a block in use", ABORTED},
	};
	for(size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
		const struct outcome outcome = shell("%s; exit $?", cases[i].command);
		expect_error(&outcome, cases[i].status, cases[i].words);
	}
}
