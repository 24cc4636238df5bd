#include "modes.h"

#define LINK_BAIT                                                                                                      \
	BUILD_DIR "/bin/rewarp-cc " HERE "/liboracle-bait.a -L" HERE " -loutsider -Wl,-rpath," HERE " -o %s/bait"
#define BAIT "%s/bait --lp 3 --simulation-time 20"

static void expect_mismatch(const char *environment, const char *writer)
{
	for(const char *const *mode =
	        MODES("--validate --sequential", "--validate=userfaultfd --wt 2 --log-policy=full");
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
	expect_error(&run, 0, "checked 57 events");
	cr_assert(statistic(&run, "tracking.unseen_writes") == 1 && statistic(&run, "logs.full") == 3 + 1);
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
	const struct outcome tracker = simulate("--wt 2 --tracker=userfaultfd", HERE "/forbid-userfaultfd " PCS);
	expect_error(&tracker, 1, "Operation not permitted");
	expect_error(&tracker, 1, "try --tracker=rewrite or --tracker=mprotect");
	const struct outcome oracle = simulate("--validate=userfaultfd", HERE "/forbid-userfaultfd " PCS);
	expect_error(&oracle, 1, "try --validate=mprotect");
}
