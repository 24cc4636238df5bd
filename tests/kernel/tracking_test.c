#include "modes.h"

#define LINK_BAIT                                                                                                      \
	BUILD_DIR "/bin/rewarp-cc " HERE "/liboracle-bait.a -L" HERE " -loutsider -Wl,-rpath," HERE " -o %s/bait"
#define BAIT "%s/bait --lp 3 --simulation-time 20"

static void expect_mismatch(const char *environment, const char *writer)
{
	for(const char *const *mode =
	        MODES("--validate --sequential", "--validate=userfaultfd --wt 2 --log-policy=incremental");
	    *mode; mode++) {
		const struct outcome run = simulate(*mode, "%s " BAIT, environment, scratch_folder());
		expect_error(&run, 3, "LP 1 at time 5 (event type 9) failed validation");
		expect_error(&run, 3, "offset 800 of the block");
		expect_error(&run, 3, writer);
		cr_assert(statistic(&run, "validation.mismatches") >= 1);
	}
}

Test(tracking, the_oracle_finds_a_mark_that_was_left_out)
{
	const struct outcome link = shell("REWARP_TEST_OMIT_MARKS=hidden_store " LINK_BAIT, scratch_folder());
	expect_status(&link, 0);
	expect_mismatch("", "hidden_store wrote it");
}

Test(tracking, the_oracle_finds_a_function_that_was_falsely_vouched_for)
{
	const struct outcome link = shell(LINK_BAIT " --assume-pure=outsider_write", scratch_folder());
	expect_status(&link, 0);
	expect_mismatch("OUTSIDER=1", "outsider_write wrote it");
}

Test(tracking, an_unknown_call_makes_the_next_log_full_and_the_oracle_is_content)
{
	const struct outcome link = shell(LINK_BAIT, scratch_folder());
	expect_error(&link, 0, "outsider_write");
	const struct outcome run = simulate("--validate --sequential", "OUTSIDER=1 " BAIT, scratch_folder());
	expect_error(&run, 0, "checked 56 events");
	cr_assert(statistic(&run, "validation.skipped") == 1);
	cr_assert_str_eq(statistic_text(&run, "run.log_policy"), "validation");
	cr_assert(statistic(&run, "tracking.unseen_writes") == 1 && statistic(&run, "logs.full") == 3 + 1);
}

Test(tracking, the_oracle_finds_a_write_that_the_undo_log_lacks)
{
	const struct outcome link = shell(LINK_BAIT " --assume-pure=outsider_write", scratch_folder());
	expect_status(&link, 0);
	const struct outcome run = simulate("--validate --log-policy=adaptive", "OUTSIDER=1 " BAIT, scratch_folder());
	expect_error(&run, 3,
	             "LP 1 at time 5 (event type 9) failed validation: the undo log does not bring back offset 800");
}

Test(tracking, validation_keeps_the_policy_and_the_tracker_that_were_named)
{
	const char *ledger = "LPS=4 ACCOUNTS=256 HORIZON=1000 " HERE "/ledger";
	const struct outcome reference = simulate("--sequential", "%s", ledger);
	for(const char *const *mode =
	        MODES("--log-policy=autonomic --policy-constant probe-spacing=1", "--log-policy=q-learning",
	              "--log-policy=adaptive", "--tracker=mprotect", "--tracker=userfaultfd --inc", "--full");
	    *mode; mode++) {
		char options[200];
		snprintf(options, sizeof options, "--validate --wt 2 --force-rollback 0.1 %s", *mode);
		const struct outcome run = simulate(options, "%s", ledger);
		const double checked = statistic(&run, "validation.checked"),
		             skipped = statistic(&run, "validation.skipped");
		expect_same_result(&reference, &run);
		cr_assert(checked + skipped == statistic(&run, "events.executed"), "%s", options);
		cr_assert(strstr(*mode, "--full") ? checked == 0 && statistic(&run, "logs.incremental") == 0
		                                  : checked > 0,
		          "%s", options);
		cr_assert(!strstr(*mode, "q-learning") || skipped > 0, "it never switched");
	}
}

/* Each of the 99 events adds one to the first byte of a block of 2,048, and the frame changes the state. That shares
 * its card with the start of the next chunk. */
Test(tracking, the_grains_copy_a_card_a_chunk_and_a_page_for_one_byte)
{
	const char *grains[] = {"--grain=card", "--grain=chunk", "--tracker=mprotect"};
	const double marked[] = {64 + 64, 2048 + 128, 4096 + 4096};
	for(size_t i = 0; i < COUNT_OF(grains); i++) {
		const struct outcome run =
		    simulate("--validate", SCENARIO("state", "one-byte", "--lp 1 --simulation-time 100 %s"), grains[i]);
		cr_assert(statistic(&run, "validation.checked") == 99, "%s", run.err);
		cr_expect_eq(statistic(&run, "validation.marked_bytes"), 99 * marked[i], "%s", grains[i]);
		cr_expect_eq(statistic(&run, "validation.page_bytes"), 99 * 2 * 4096);
		cr_expect(statistic(&run, "validation.changed_bytes") >= 99 * 2 &&
		          statistic(&run, "validation.changed_bytes") <= 99 * 17);
	}
}

Test(tracking, logs_of_whole_chunks_give_the_same_result)
{
	const char *const *modes =
	    MODES("--wt 2 --grain=chunk " FORCED, "--validate --grain=chunk --p 3 --force-rollback 0.2");
	expect_one_result(modes, "LPS=100 HORIZON=30 " HERE "/queues");
	expect_one_result(modes, SCENARIO("state", "vector", "--lp 4 --simulation-time 50"));
}

/* Every step of time is 1, and every event runs twice. The first 500 have a log each. Then the threshold is 1.5 mean
 * steps, which none reaches, unless the second runs have been counted as steps of 0. */
Test(tracking, event_history_measures_a_step_from_the_last_event_that_stands)
{
	const struct outcome run = simulate(
	    "--log-policy=event-history --policy-constant period=1000 --policy-constant step=1.5 --force-rollback 1",
	    SCENARIO("state", "one-byte", "--lp 1 --simulation-time 900"));
	cr_assert(statistic(&run, "events.undone") > 850);
	cr_assert(statistic(&run, "logs.full") > 490 && statistic(&run, "logs.full") < 550);
}

Test(tracking, the_incremental_baseline_takes_a_full_log_after_ten_as_autonomic_does)
{
	const struct outcome run =
	    simulate("--inc --p 1", SCENARIO("state", "one-byte", "--lp 1 --simulation-time 111"));
	cr_assert(statistic(&run, "logs.full") == 10 && statistic(&run, "logs.incremental") == 100);
}

Test(tracking, page_trackers_report_faults_and_whole_pages)
{
	for(const char *const *mode = MODES(PAGE_MODES); *mode; mode++) {
		const struct outcome run = simulate(*mode, "LPS=4 HORIZON=100 " HERE "/ledger");
		cr_assert(statistic(&run, "tracking.faults") > statistic(&run, "events.committed"));
		cr_assert(statistic(&run, "tracking.dirty_bytes") > 4096 * statistic(&run, "logs.incremental"));
		cr_assert(statistic(&run, "tracking.seconds") > 0 && statistic(&run, "logs.incremental") > 300);
	}
}

Test(tracking, userfaultfd_works_in_its_synchronous_form)
{
	expect_one_result(MODES("--wt 2 --tracker=userfaultfd " FORCED, "--validate=userfaultfd"),
	                  "REWARP_TEST_OLD_KERNEL=1 LPS=8 HORIZON=60 " HERE "/ledger");
}

/* With 32 writes in each event, about every second page of the heaps is writable when an interval ends. */
Test(tracking, mprotect_survives_more_written_pages_than_there_are_mappings)
{
	expect_one_result(MODES("--wt 2 --tracker=mprotect --log-policy=incremental --p 4 --force-rollback 0.05"),
	                  "LPS=1000 ACCOUNTS=4096 WRITES=32 WORK=0 HORIZON=3.5 " HERE "/ledger");
}

Test(tracking, a_refusal_of_userfaultfd_names_the_cause_and_the_other_trackers)
{
	const struct outcome tracker = simulate("--wt 2 --tracker=userfaultfd", HERE "/forbid userfaultfd " PCS);
	expect_error(&tracker, 1, "Operation not permitted");
	expect_error(&tracker, 1, "try --tracker=rewrite or --tracker=mprotect");
	const struct outcome oracle = simulate("--validate=userfaultfd", HERE "/forbid userfaultfd " PCS);
	expect_error(&oracle, 1, "try --validate=mprotect");
}
