#include "control/heuristic.h"
#include "control/heuristics/histogram.h"

#include <criterion/criterion.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { SEND = 7, ACKNOWLEDGE = 0x7fffffff, TIMER = 0 };

static const struct sync_heuristic *heuristic;
static void *instance;

static void create(const char *name, uint32_t lp_count)
{
	const struct sync_heuristic *const *row = sync_heuristics;
	while(strcmp((*row)->name, name) != 0)
		row++;
	heuristic = *row;
	free(instance);
	instance = heuristic->create(lp_count);
	cr_assert_not_null(instance);
}

#define EVENTS(...)                                                                                                    \
	(const struct sync_event[]){__VA_ARGS__}, sizeof((struct sync_event[]){__VA_ARGS__}) / sizeof(struct sync_event)
#define NO_EVENTS NULL, 0

/* The event runs at time 0, so the times of its sends are delays. */
static void teach(int times, uint32_t lp, uint32_t type, const struct sync_event *sent, size_t count)
{
	while(times--)
		heuristic->learn(instance, &(struct sync_execution){{lp, type, 0}, TIMER, sent, count});
}

static double ask(uint32_t lp, double time, double threshold, const struct sync_event *others, size_t count)
{
	return heuristic->estimate(instance,
	                           &(struct sync_question){{lp, TIMER, time}, TIMER, others, count, threshold});
}

static void check_near(double actual, double expected)
{
	cr_expect_float_eq(actual, expected, 1e-6, "%g is not %g", actual, expected);
}

Test(histogram, spreads_a_bin_evenly_between_the_extremes)
{
	static struct histogram histogram;
	check_near(histogram_below(&histogram, 1), 0);
	const double delays[] = {1, 4.1, 4.2, 4.3, 4.9, 9}; /* four in the bin [4, 5) */
	for(int i = 0; i < 6; i++)
		histogram_add(&histogram, delays[i]);
	check_near(histogram_below(&histogram, 1), 0);
	check_near(histogram_below(&histogram, 4.25), 2);
	check_near(histogram_below(&histogram, 8.5), 5.5); /* the bin [8, 10) ends at 9 */

	float cells[2];
	check_near(histogram_spread(&histogram, 9, cells, 2), 6);
	check_near(cells[0], 3);
	check_near(cells[1], 3);
}

Test(histogram, takes_delays_of_any_scale)
{
	static struct histogram histogram;
	const double delays[] = {0, 1e-9, 1e9, 1e300};
	for(int i = 0; i < 4; i++)
		histogram_add(&histogram, delays[i]);
	check_near(histogram_below(&histogram, 5e-10), 1);
	check_near(histogram_below(&histogram, 1), 2);
	check_near(histogram_below(&histogram, 2e9), 3);
	check_near(histogram_below(&histogram, 2e300), 4);
}

static double ask_pattern(uint32_t lp, uint32_t previous_type, uint32_t type)
{
	return heuristic->estimate(instance, &(struct sync_question){{lp, type, 1}, previous_type, NULL, 0, 0.5});
}

Test(arrival_pattern, counts_how_often_one_type_follows_another_at_each_lp)
{
	create("arrival-pattern", 2);
	const uint32_t types[] = {SEND, ACKNOWLEDGE, SEND, ACKNOWLEDGE, SEND, SEND, ACKNOWLEDGE, SEND};
	for(int i = 1; i < 8; i++)
		heuristic->learn(instance, &(struct sync_execution){{0, types[i], i}, types[i - 1], NULL, 0});
	check_near(ask_pattern(0, SEND, ACKNOWLEDGE), 0.25);
	check_near(ask_pattern(0, SEND, SEND), 0.75);
	check_near(ask_pattern(0, ACKNOWLEDGE, SEND), 0);
	check_near(ask_pattern(0, ACKNOWLEDGE, ACKNOWLEDGE), 1);
	check_near(ask_pattern(1, ACKNOWLEDGE, SEND), 1);
}

Test(global_order, combines_the_least_delays_of_the_events_in_progress)
{
	create("global-order", 4);
	teach(1, 0, SEND, EVENTS({1, TIMER, 8}, {2, TIMER, 1}));
	teach(2, 1, SEND, EVENTS({1, TIMER, 4}));
	teach(1, 2, SEND, NO_EVENTS);
	teach(1, 0, TIMER, EVENTS({0, TIMER, 2}));
	teach(1, 0, TIMER, NO_EVENTS);

	check_near(ask(3, 11, 1, EVENTS({0, SEND, 10})), 0);
	check_near(ask(3, 13, 1, EVENTS({0, SEND, 10})), 0.25);
	check_near(ask(3, 30, 1, EVENTS({0, SEND, 10})), 0.75);
	check_near(ask(3, 13, 1, EVENTS({0, SEND, 10}, {1, TIMER, 10})), 1 - 0.75 * 0.5);
	check_near(ask(3, 13, 1, EVENTS({0, ACKNOWLEDGE, 10})), 1);
	check_near(ask(3, 13, 1, EVENTS({0, ACKNOWLEDGE, 13})), 0);
}

Test(local_order, only_sends_that_reach_the_pending_lp_count)
{
	create("local-order", 4);
	teach(1, 0, SEND, EVENTS({1, TIMER, 5}, {1, TIMER, 1}));
	teach(3, 0, SEND, NO_EVENTS);
	teach(1, 1, TIMER, NO_EVENTS);
	check_near(ask(1, 2, 0.1, EVENTS({0, SEND, 0})), 0.25);
	check_near(ask(1, 9, 0.1, EVENTS({0, SEND, 0})), 0.25);
	check_near(ask(1, 1, 0.1, EVENTS({0, SEND, 0})), 0);
	check_near(ask(2, 2, 0.1, EVENTS({0, SEND, 0})), 0);
	check_near(ask(2, 2, 0.1, EVENTS({3, SEND, 0})), 1);
}

Test(local_order, convolves_the_delays_along_a_path)
{
	create("local-order", 3);
	teach(1, 0, SEND, EVENTS({1, SEND, 1}));
	teach(1, 0, SEND, EVENTS({1, SEND, 4}));
	teach(1, 1, SEND, EVENTS({2, SEND, 2}));
	teach(3, 1, SEND, EVENTS({2, SEND, 8}));
	/* The sums 3, 6, 9 and 12 have the chances 1/8, 1/8, 3/8 and 3/8. */
	const double times[] = {2.5, 4, 8, 11, 16}, chances[] = {0, 0.125, 0.25, 0.625, 1};
	for(int i = 0; i < 5; i++)
		check_near(ask(2, times[i], 0.01, EVENTS({0, SEND, 0})), chances[i]);
}

Test(local_order, stops_as_soon_as_a_bound_decides)
{
	/* LP 0 reaches LP 2 directly with chance 1/4, and through LP 1 with chance 1/2 * 1/2. */
	create("local-order", 3);
	teach(1, 0, SEND, EVENTS({2, SEND, 1}));
	teach(2, 0, SEND, EVENTS({1, SEND, 1}));
	teach(1, 0, SEND, NO_EVENTS);
	teach(1, 1, SEND, EVENTS({2, SEND, 1}));
	teach(1, 1, SEND, NO_EVENTS);
	check_near(ask(2, 8, 0.2, EVENTS({0, SEND, 0})), 0.25);
	check_near(ask(2, 8, 0.7, EVENTS({0, SEND, 0})), 1 - 0.75 * 0.5);
	check_near(ask(2, 8, 0.5, EVENTS({0, SEND, 0})), 1 - 0.75 * 0.75);
}

Test(local_order, an_endless_tree_gives_the_upper_bound)
{
	create("local-order", 2);
	teach(1, 0, TIMER, EVENTS({0, TIMER, 0}));
	check_near(ask(1, 1, 0.5, EVENTS({0, TIMER, 0})), 1);
}

Test(local_order, sends_beyond_its_room_are_spread_over_all_lps)
{
	create("local-order", 1000);
	for(uint32_t lp = 0; lp < 1000; lp++) {
		teach(1, 0, SEND, EVENTS({lp, TIMER, 1}));
		teach(1, lp, TIMER, NO_EVENTS);
	}
	check_near(ask(999, 2, 1e-4, EVENTS({0, SEND, 0})), 0.936 / 1000);
}

Test(all_heuristics, give_a_probability_after_a_million_lps_and_types)
{
	for(const struct sync_heuristic *const *row = sync_heuristics; *row; row++) {
		create((*row)->name, 1000000);
		for(uint32_t lp = 0; lp < 1000000; lp++)
			teach(1, lp, lp * 2654435761U, EVENTS({999999 - lp, ~lp, 1}));
		for(uint32_t lp = 0; lp < 1000000; lp += 9973) {
			const double chance = ask(lp, 5, 0.5, EVENTS({lp + 1, (lp + 1) * 2654435761U, 0}));
			cr_assert(chance >= 0 && chance <= 1);
		}
	}
}

static void *teach_a_quarter(void *unused)
{
	(void)unused;
	for(int i = 0; i < 2000; i++) {
		teach(1, 0, TIMER, EVENTS({1, TIMER, 1}));
		teach(3, 0, TIMER, NO_EVENTS);
	}
	return NULL;
}

Test(all_heuristics, workers_that_learn_at_once_lose_no_sample)
{
	const char *names[] = {"global-order", "local-order"};
	for(int i = 0; i < 2; i++) {
		create(names[i], 2);
		pthread_t workers[4];
		for(int worker = 0; worker < 4; worker++)
			cr_assert_eq(pthread_create(&workers[worker], NULL, teach_a_quarter, NULL), 0);
		for(int worker = 0; worker < 4; worker++)
			pthread_join(workers[worker], NULL);
		check_near(ask(1, 2, 0.1, EVENTS({0, TIMER, 0})), 0.25);
	}
}

Test(all_heuristics, training_ends_before_a_bin_overflows)
{
	create("global-order", 2);
	teach(70000, 0, TIMER, EVENTS({1, TIMER, 1}));
	check_near(ask(1, 2, 1, EVENTS({0, TIMER, 0})), 1);
}
