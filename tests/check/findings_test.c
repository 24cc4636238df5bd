/* What --check finds, what it lets pass, and what it admits that it has not seen. */
#include "support/simulation.h"

#include <criterion/criterion.h>
#include <stdio.h>

#define ALL_IS_WELL "--check found that every event repeats"
#define AT_ONSET "LP 1 at time 5 (event type 1) "

/* After so much work, rehearsals run in the tracked version. */
#define LATE "WORK=100 ONSET=3000"

static struct outcome check(const char *variables, const char *habit, int end)
{
	return simulate("--check", "%s HABIT=%s " HERE "/habits --lp 3 --simulation-time %d", variables, habit, end);
}

/* Only a prediction of how threads would share the memory may follow it. */
static void expect_one_line(const struct outcome *outcome, const char *words)
{
	expect_error(outcome, 1, words);
	const char *rest = strchr(outcome->err, '\n') + 1;
	cr_assert(!*rest || (strstr(outcome->err, "may slow threads") && !strstr(rest, "rewarp: LP")), "%s",
	          outcome->err);
}

/* The finding is about the event that acts the habit out. */
static void expect_finding(const char *habit, const char *words)
{
	const struct outcome early = check("", habit, 20), late = check(LATE, habit, 3010);
	expect_one_line(&early, words);
	expect_error(&early, 1, AT_ONSET);
	expect_one_line(&late, words);
	expect_error(&late, 1, "LP 1 at time 3000 (event type 1) ");
}

static void expect_later_finding(const char *habit, const char *words)
{
	const struct outcome outcome = check("", habit, 20);
	expect_one_line(&outcome, words);
}

/* With the result of a sequential run, and these words in its summary. */
static struct outcome expect_pass(const char *habit, const char *words)
{
	struct outcome outcome;
	for(int is_late = 0; is_late < 2; is_late++) {
		const char *variables = is_late ? LATE : "";
		const int end = is_late ? 3010 : 20;
		const struct outcome reference = simulate(
		    "--sequential", "%s HABIT=%s " HERE "/habits --lp 3 --simulation-time %d", variables, habit, end);
		outcome = check(variables, habit, end);
		expect_error(&outcome, 0, words);
		expect_same_result(&reference, &outcome);
	}
	return outcome;
}

Test(sharing, a_write_is_named_with_its_place_and_its_function)
{
	expect_finding("count-globally", "writes the global variable tally in count_globally");
	expect_finding("print-globally", "writes the global variable tally in print_globally");
	expect_finding("count-in-early-block",
	               "writes the block that the global variable early_counts points to in count_in");
	expect_finding("free-early-block", "writes the block that the global variable early_counts points to");
	expect_finding("meddle", "writes the memory of LP 0 (through the global variable states) in meddle");
	expect_finding("free-foreign-block", "writes the memory of LP 0");
	const struct outcome outcome = simulate("--check", "HABIT=main " HERE "/ties");
	expect_one_line(&outcome, "writes a local variable of main in handle");
}

Test(sharing, a_write_after_an_effect_or_inside_a_library_is_found_too)
{
	expect_finding("write-and-count", "writes the global variable tally");
	expect_finding("take-ticket", "libcheck-library.so");
}

Test(sharing, a_read_of_what_another_lp_changes_is_found_whichever_comes_first)
{
	expect_finding("peek", "reads the memory of LP 0 (through the global variable states) in peek");
	expect_later_finding("change-published", "LP 0 at time 5.5 (event type 2) changes a block in change_squares");
	expect_later_finding("change-published", AT_ONSET "reads the memory of LP 0 in look_up");
}

Test(sharing, tables_that_no_event_changes_may_be_read)
{
	expect_pass("look-up", ALL_IS_WELL);
}

Test(blocks, the_bounds_are_those_that_were_asked_for)
{
	expect_finding("overrun", "writes past the end of a block of 21 bytes in poke: 1 byte at offset 21");
	expect_finding("underrun", "writes before the start of a block of 21 bytes in poke: 1 byte at offset -1");
	expect_finding("overrun-aligned", "writes past the end of a block of 512 bytes");
	expect_finding("overrun-shrunk", "writes past the end of a block of 90 bytes");
	expect_finding("overrun-by-libc", "writes past the end of a block of 21 bytes in overrun_by_libc");
	expect_finding("overrun-by-sprintf", "writes past the end of a block of 4 bytes in overrun_by_sprintf");
	expect_finding("read-past", "reads past the end of a block of 21 bytes");
	expect_later_finding("overrun-in-init", "LP 1 at time 0 (event type 0) writes past the end");
}

Test(blocks, a_freed_block_is_out_of_bounds)
{
	expect_finding("write-after-free", "writes a block of 21 bytes after free, in poke");
	expect_finding("read-after-free", "reads a block of 21 bytes after free");
	expect_finding("free-twice", "that block is already free");
}

Test(blocks, every_byte_of_a_block_may_be_used)
{
	expect_pass("churn", ALL_IS_WELL);
	expect_pass("large-block", ALL_IS_WELL);
	expect_pass("trust-zeros", ALL_IS_WELL);
}

Test(garbage, it_must_not_decide_anything_in_its_own_event)
{
	expect_finding("delay-by-garbage", "lets uninitialised bytes of its stack decide the time of an event");
	expect_finding("branch-on-garbage", "lets uninitialised bytes of its stack decide a branch");
	expect_finding("print-garbage", "lets uninitialised bytes of its stack decide what it prints");
}

Test(garbage, it_is_followed_through_payloads_and_states)
{
	expect_later_finding("delay-by-padding",
	                     "LP 2 at time 5.5 (event type 2) lets uninitialised bytes of its payload "
	                     "decide the time of an event; " AT_ONSET "sent");
	expect_later_finding("delay-by-kept-padding",
	                     "LP 2 at time 6 (event type 1) lets uninitialised bytes of its state "
	                     "decide the time of an event; LP 2 at time 5.5 (event type 2) stored");
	expect_later_finding("add-garbage",
	                     "LP 1 at time 20 (termination predicate) lets uninitialised bytes of its state "
	                     "decide what it prints; " AT_ONSET "stored");
	const struct outcome late = check(LATE, "add-garbage", 3010);
	expect_one_line(&late, "decide what it prints; LP 1 at time 3000 (event type 1) stored");
}

Test(garbage, padding_may_be_copied_along)
{
	expect_pass("copy-padding", "uninitialised bytes, such as padding, that decided nothing");
	expect_pass("wipe-padding", ALL_IS_WELL);
}

Test(garbage, under_version_3_it_must_not_decide_an_order_that_shows)
{
	for(const char *const *habit = (const char *const[]){"tie", "printed", NULL}; *habit; habit++) {
		const struct outcome outcome = simulate("--check", "HABIT=%s " HERE "/ties", *habit);
		expect_one_line(&outcome, "is in a tie that uninitialised bytes decide");
		expect_error(&outcome, 1, "at offset 1;");
	}
	for(const char *const *habit = (const char *const[]){"behind", "cleared", "apart", NULL}; *habit; habit++) {
		const struct outcome outcome = simulate("--check", "HABIT=%s " HERE "/ties", *habit);
		expect_error(&outcome, 0, ALL_IS_WELL);
	}
}

Test(repeating, a_thread_local_variable_may_only_be_scratch)
{
	expect_later_finding("carry-local", "LP 1 at time 1 (event type 1) reads a thread-local value in carry_local");
	expect_finding("count-in-local", "updates a thread-local value in count_in_local");
	expect_pass("scribble-in-local", ALL_IS_WELL);
}

Test(repeating, a_clock_is_not_taken_for_garbage)
{
	expect_finding("watch-clock", "does not repeat");
}

Test(summary, output_and_random_numbers_are_those_of_a_sequential_run)
{
	expect_pass("chatter", ALL_IS_WELL);
}

Test(summary, it_counts_the_events_that_it_could_not_see_through)
{
	const struct outcome effect = expect_pass("write-directly", "events, the first of which calls write");
	const struct outcome library = expect_pass("step-in-library", "events, the first of which calls library_step");
	expect_error(&effect, 0, "could not wholly see or repeat 1 of the 9027 events");
	expect_error(&library, 0, "could not wholly see or repeat 1 of the 9027 events");
	cr_assert(!strstr(effect.err, ALL_IS_WELL) && !strstr(library.err, ALL_IS_WELL));
}

Test(summary, after_an_interrupt_it_says_how_far_it_got)
{
	const struct outcome outcome = check("", "interrupt", 1000000000);
	char words[100];
	snprintf(words, sizeof words, "--check was interrupted: it got through %.0f events",
	         statistic(&outcome, "events.committed"));
	cr_assert(strstr(outcome.err, words) && !strstr(outcome.err, ALL_IS_WELL), "%s", outcome.err);
}
