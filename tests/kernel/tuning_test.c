/* The controllers, on made-up runs whose best answer is known. */
#include "control/balance.h"
#include "control/cut_schedule.h"
#include "control/fallback.h"
#include "control/prefetching.h"
#include "control/thread_count.h"
#include "control/window.h"
#include "support/chance.h"

#include <criterion/criterion.h>
#include <math.h>

/* Waiting costs 4000 / width, and rollbacks width / 20 here and as much elsewhere, so the sum is least at 200. */
Test(window, settles_where_waiting_and_rollbacks_cost_the_same)
{
	struct window window = window_start(4096, false, 1 << 20);
	for(int i = 0; i < 200; i++) {
		const double held_back = 4000.0 / window.events;
		window_adjust(&window, &(struct window_period){1000, 0, 1000, held_back, held_back,
		                                               .lost = window.events / 20.0});
	}
	cr_assert(window.events > 130 && window.events < 300, "%u", window.events);
}

/* Events take 100 ns and a poll takes 30 us, so even the longest stride spends more than half its time polling. */
Test(window, does_not_shorten_its_stride_because_polling_is_slow)
{
	struct window window = window_start(4096, false, 1 << 20);
	for(int i = 0; i < 100; i++)
		window_adjust(&window, &(struct window_period){.executed = window.stride,
		                                               .elapsed = 30000 + 100.0 * window.stride,
		                                               .polling = 30000,
		                                               .strides = 1});
	cr_assert(window.stride == 256, "%u", window.stride);
}

/* Events take 2 us, and a poll 0.5 us. */
static uint32_t stride_when_blocked(double share)
{
	struct window window = window_start(4096, false, 1 << 20);
	for(int i = 0; i < 100; i++) {
		const double busy = 2000.0 * window.stride;
		window_adjust(&window, &(struct window_period){.executed = window.stride,
		                                               .elapsed = 500 + busy + share * busy,
		                                               .waited = share * busy,
		                                               .polling = 500,
		                                               .strides = 1,
		                                               .blocked = share * busy});
	}
	return window.stride;
}

Test(window, polls_more_often_while_events_wait_for_gvt)
{
	cr_assert_geq(stride_when_blocked(0), 3 * stride_when_blocked(0.2));
}

Test(window, holds_no_more_bytes_than_its_budget)
{
	struct window window = window_start(4096, true, 1 << 20);
	for(int i = 0; i < 20; i++)
		window_adjust(&window, &(struct window_period){.executed = 10, .bulk_bytes = 10 << 16, .elapsed = 1});
	cr_assert(window.events == 16);
}

/* With 100 events for each unit of time, 1000 LPs are to be asked after every 320 units or a little more. */
Test(cut_schedule, asks_soon_after_the_quota)
{
	struct cut_schedule schedule = {.lps = 1000};
	double time = 0, asked = 0;
	for(int cuts = 0, questions = 0; questions < 10; cuts++) {
		cr_assert(cuts < 40);
		double cut;
		if(cut_schedule_note(&schedule, (uint64_t)(100 * time), time, &cut)) {
			cr_assert(time - asked >= 320 && time - asked < 400, "%g", time - asked);
			asked = time;
			questions++;
		}
		cr_assert(cut > time);
		time = (double)(uint64_t)(100 * cut + 1.5) / 100;
	}
}

Test(balance, gives_each_worker_the_same_work)
{
	static struct balance balance;
	balance_start(&balance, 100);
	for(int lp = 0; lp < 100; lp++)
		balance.work[lp] = lp < 50 ? 9 : 1;
	uint32_t starts[3];
	balance_divide(&balance, 2, starts);
	cr_assert(starts[0] == 0 && starts[1] == 28 && starts[2] == 100); /* 28 * 9 = 252 of 500 */
	cr_assert(balance_heaviest(&balance, 2, starts) == 252);
}

/* One period in which each of the first `hot` of 100 LPs does 9 units of work, and each other LP 1. */
static bool moves_after_period(struct balance *balance, int hot, double price)
{
	for(int lp = 0; lp < 100; lp++)
		balance->work[lp] = lp < hot ? 9 : 1;
	return balance_decide(balance, 2, (uint32_t[]){0, 50, 100}, price);
}

/* Staying costs 450 - 252 in each period but the first, less a hundredth of 450. That passes twice 300 in the fifth. */
Test(balance, moves_lps_when_staying_has_cost_more_than_moving)
{
	static struct balance balance;
	balance_start(&balance, 100);
	for(int period = 1; period <= 5; period++)
		cr_assert(moves_after_period(&balance, 50, 300) == (period == 5), "period %d", period);
	cr_assert(balance.proposal[1] == 28);
}

Test(balance, does_not_chase_a_load_that_is_gone_by_the_next_period)
{
	static struct balance balance;
	balance_start(&balance, 100);
	for(int period = 0; period < 100; period++)
		cr_assert(!moves_after_period(&balance, period % 2 ? 100 : 5, 0), "period %d", period);
}

/* The share of 5,000 shifts that run prefetched, on a machine whose speed wanders by a factor of three. */
static double share_prefetched(struct prefetching *prefetching, double cold_cost, double warm_cost)
{
	uint64_t chance = 1;
	int prefetched = 0;
	for(int shift = 0; shift < 5000; shift++) {
		const double slowness = (2 + sin(shift / 100.0)) * (1 + 0.2 * chance_unit(&chance));
		prefetched += prefetching->is_on;
		prefetching_note(prefetching, 200, 200 * slowness * (prefetching->is_on ? warm_cost : cold_cost));
	}
	return prefetched / 5000.0;
}

Test(prefetching, is_on_while_it_pays_and_notices_when_that_changes)
{
	struct prefetching prefetching = {0};
	cr_assert(share_prefetched(&prefetching, 3000, 1000) > 0.98);
	share_prefetched(&prefetching, 1000, 1200);
	cr_assert(share_prefetched(&prefetching, 1000, 1200) < 0.03);
	cr_assert(share_prefetched(&prefetching, 1200, 1000) > 0.8);
}

/* The share of ten seconds that a run spends at `best` threads, which commit twice as fast as any other number. */
static double share_at(struct thread_count *threads, uint32_t best)
{
	int periods = 0;
	for(int i = 0; i < 1000; i++) {
		periods += threads->size == best;
		thread_count_choose(threads,
		                    &(struct thread_period){0.01, threads->size == best ? 2000 : 1000, 0.005, 0.0001});
	}
	return periods / 1000.0;
}

Test(thread_count, finds_the_faster_size_and_notices_when_that_changes)
{
	struct thread_count threads = thread_count_start(8, 2);
	cr_assert(share_at(&threads, 2) > 0.9);
	share_at(&threads, 1);
	cr_assert(share_at(&threads, 1) > 0.9);
	share_at(&threads, 2);
	cr_assert(share_at(&threads, 2) > 0.9);
}

/* Returns when it first leaves two threads, or 10. A change costs a twentieth of a second. */
static double first_trial_at(double useful_threads)
{
	struct thread_count threads = thread_count_start(2, 2);
	int periods = 1;
	while(periods < 1000 &&
	      thread_count_choose(&threads, &(struct thread_period){0.01, 1000, 0.01 * useful_threads, 0.05}) == 2)
		periods++;
	return 0.01 * periods;
}

Test(thread_count, pays_for_a_trial_as_soon_as_the_threads_have_lost_as_much)
{
	cr_assert(first_trial_at(0.5) < 0.13);
	cr_assert(first_trial_at(1.3) > 2 && first_trial_at(1.3) < 10);
	cr_assert(first_trial_at(1.6) == 10);
}

Test(thread_count, is_not_put_off_by_one_long_stall)
{
	struct thread_count threads = thread_count_start(2, 2);
	for(int i = 0; i < 100; i++) {
		const struct thread_period stalled = {0.05, 1000, 0.003, 0.0001}, busy = {0.002, 1000, 0.0036, 0.0001};
		cr_assert(thread_count_choose(&threads, i == 9 ? &stalled : &busy) == 2);
	}
}

/* For 30 ms it has no parallelism. Then it has plenty, and grows so that a change costs a twentieth of the time so far.
 */
Test(thread_count, returns_to_more_threads_when_the_model_has_grown)
{
	struct thread_count threads = thread_count_start(2, 2);
	int alone = 0;
	for(int i = 1; i <= 500; i++) {
		const double speed = threads.size == 1 ? 1 : i <= 15 ? 0.5 : 1.6;
		thread_count_choose(&threads, &(struct thread_period){0.002, 1000 * speed, 0.002 * speed,
		                                                      i <= 15 ? 0.0001 : 0.0001 * i});
		alone += threads.size == 1;
	}
	cr_assert(alone > 0 && alone < 100, "%d", alone);
}

/* Returns when it falls back, or 0 if it does not within a second. Each barrier takes 20 microseconds. */
static double fall_back_after(struct fallback *fallback, double start, double spacing)
{
	for(int i = 1; i * spacing < 1; i++)
		if(fallback_note(fallback, start + i * spacing, 20e-6))
			return start + i * spacing;
	return 0;
}

Test(fallback, tolerates_barriers_that_take_a_small_share_of_the_time)
{
	cr_assert(fall_back_after(&(struct fallback){0}, 0, 200e-6) == 0);
	const double when = fall_back_after(&(struct fallback){0}, 0, 25e-6);
	cr_assert(when > 0 && when < 2e-3);
}

Test(fallback, spends_little_of_a_run_on_attempts_that_fail)
{
	struct fallback fallback = {0};
	double attempting = 0;
	int attempts = 0;
	for(; fallback.until < 10; attempts++) {
		const double now = fall_back_after(&fallback, fallback.until, 25e-6);
		attempting += now - fallback.until;
		fallback_begin(&fallback, now, 0);
	}
	cr_assert(attempts > 3 && attempting < 0.01, "%d attempts took %g s", attempts, attempting);
}
