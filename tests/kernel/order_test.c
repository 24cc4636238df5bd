#include "modes.h"

Test(order, ties_go_by_sender_and_then_by_order_of_sending)
{
	const struct outcome run =
	    expect_one_result(MODES(THREAD_MODES), SCENARIO("order", "ties", "--lp 40 --simulation-time 100"));
	expect_no_complaint(&run);
	expect_output(&run, "hash 7920,"); /* 80 notes at each of the times 1 to 99 */
}

Test(order, a_token_circles_100000_times_at_one_instant)
{
	const struct outcome run =
	    expect_one_result(MODES("--wt 2 --no-balance", "--wt 2 --sync=conservative", "--wt 2 " FORCED),
	                      SCENARIO("order", "token", "--lp 2"));
	expect_output(&run, "LP 1: 50000 events");
	expect_end(&run, "no-events");
}

Test(order, the_model_can_end_a_run_whose_time_stands_still)
{
	const struct outcome run =
	    expect_one_result(MODES(THREAD_MODES), SCENARIO("order", "endless-instant", "--lp 4"));
	expect_end(&run, "model-agreed");
}

Test(order, bursts_of_sends_are_cancelled_while_on_their_way)
{
	const char *command = SCENARIO("order", "bursts", "--lp 8 --simulation-time 30");
	expect_one_result(MODES(THREAD_MODES, "--wt 2 --window 1000"), command);
	const struct outcome run = simulate("--wt 2 --force-rollback 0.3", "%s", command);
	cr_assert(statistic(&run, "anti_messages") > 1000);
}

Test(order, payloads_of_any_size_arrive_whole_even_if_the_handler_spoils_them)
{
	const struct outcome run =
	    expect_one_result(MODES(THREAD_MODES), SCENARIO("order", "payloads", "--lp 8 --simulation-time 60"));
	expect_no_complaint(&run);
}

Test(order, the_queue_keeps_its_order_through_swings_of_population_and_scale)
{
	const struct outcome run =
	    expect_one_result(MODES("--wt 2 --no-balance"), SCENARIO("order", "swings", "--lp 4"));
	expect_no_complaint(&run);
	cr_assert(statistic(&run, "events.committed") == 300003);
}

Test(order, a_model_without_events_ends_and_says_so)
{
	const struct outcome run = expect_one_result(MODES(THREAD_MODES), SCENARIO("order", "nothing", "--lp 4"));
	expect_error(&run, 0, "no events are left");
	expect_output(&run, "LP 3: 0 events");
}

Test(order, an_event_exactly_at_the_end_time_does_not_run)
{
	const struct outcome run =
	    expect_one_result(MODES(THREAD_MODES), SCENARIO("order", "clockwork", "--lp 1 --simulation-time 10"));
	expect_output(&run, "LP 0: 9 events");
	expect_end(&run, "simulation-time");
}

Test(order, the_model_is_asked_at_fixed_steps_on_request)
{
	const struct outcome run = expect_one_result(
	    MODES(THREAD_MODES), SCENARIO("order", "clockwork", "--lp 4 --simulation-time 45 --cut-every 10"));
	cr_assert(!strncmp(run.out, "9 19 29 39 LP 0: 44 events", 26), "%s", run.out);
}

Test(order, every_mode_asks_the_model_at_the_same_times)
{
	const struct outcome run = expect_one_result(MODES(THREAD_MODES, "--wt 2 --sync=conservative --lookahead 5"),
	                                             SCENARIO("order", "clockwork", "--lp 4 --simulation-time 20000"));
	unsigned first, second;
	cr_assert(sscanf(run.out, "%u %u", &first, &second) == 2 && first >= 250 && second >= first + 250 &&
	          second < 2000);
}

Test(order, a_predicate_that_holds_only_in_an_undone_state_ends_nothing)
{
	const struct outcome run =
	    expect_one_result(MODES(THREAD_MODES), SCENARIO("order", "mirage", "--lp 2 --simulation-time 1500"));
	expect_no_complaint(&run);
	expect_end(&run, "simulation-time");
}

Test(order, lps_move_toward_an_even_load_without_changing_the_result)
{
	const char *command = SCENARIO("order", "uneven", "--lp 64 --simulation-time 60");
	const struct outcome reference = simulate("--sequential", "%s", command);
	const struct outcome real = simulate("--wt 2 --log-policy=adaptive", "%s", command);
	expect_same_result(&reference, &real);
	/* On real threads the load is what a busy machine makes it. */
	const struct outcome moved =
	    simulate("--emulate 2 --emulate-costs event=50us --log-policy=adaptive", "%s", command);
	const struct outcome fixed = simulate("--emulate 2 --emulate-costs event=50us --no-balance", "%s", command);
	expect_same_result(&reference, &moved);
	cr_assert(statistic(&moved, "lps_moved") > 0 && statistic(&fixed, "lps_moved") == 0);
}

Test(order, the_digest_follows_the_seed)
{
	const struct outcome one = simulate("--seed 1", SCENARIO("order", "ties", "--lp 4 --simulation-time 5"));
	const struct outcome other = simulate("--seed 2", SCENARIO("order", "ties", "--lp 4 --simulation-time 5"));
	cr_assert_str_neq(statistic_text(&one, "digest"), statistic_text(&other, "digest"));
}

Test(order, a_version_3_model_stops_right_after_the_event_that_asks)
{
	const struct outcome run = expect_one_result(MODES(THREAD_MODES), "STOP=1 " HERE "/v3-ends");
	cr_assert_str_eq(run.out, "100 100 99 99 100 100 99 99 ");
	expect_end(&run, "model-stopped");
}

Test(order, a_version_3_model_ends_when_all_its_lps_agree)
{
	const struct outcome run = expect_one_result(MODES(THREAD_MODES), HERE "/v3-ends");
	cr_assert(strtol(run.out, NULL, 10) >= 500);
	expect_end(&run, "model-agreed");
}
