#include "kernel/review.h"

#include "alloc/memory.h"
#include "kernel/gathering.h"
#include "kernel/machine.h"
#include "kernel/stock.h"
#include "tracking/ticks.h"

#include <math.h>
#include <stdio.h>

enum { MOST_BYTES_IN_FLIGHT = 32 << 20 };

static_assert((int)MOST_THREADS <= (int)BALANCE_BLOCKS, "a division has room for every thread");

/* Seconds. */
static const double shortest_period = 0.002, shortest_period_with_ranks = 0.05, longest_period = 0.1;
static const double shortest_balance_period = 0.004;
static const double price_per_visit = 20e-9, price_per_move = 80e-9, price_per_byte = 0.1e-9;
static const double least_event_overhead = 25e-9; /* of the kernel, even without speculation */

static size_t generous_byte_budget(const struct run *run)
{
	const size_t share = run->memory_limit / 16;
	return (share < MOST_BYTES_IN_FLIGHT ? share : MOST_BYTES_IN_FLIGHT) / run->worker_count;
}

/* The clock's rate is measured anew at each review, so a total of time may shrink a little. */
static double seconds_in_handlers(const struct run *run, const struct counters *now)
{
	return 1e-9 * fmax((double)now->event_time - (double)run->review.counters.event_time, 0);
}

/* At a meeting, the workers that are ahead wait or undo their lead. That is a loss only as far as chance explains it:
 * a lead that comes from uneven load would have ended in waiting anyway. */
static double seconds_lost_to_meeting(const struct run *run, const struct counters *now)
{
	if(!run->speculates)
		return 0;
	const double executed = fmax((double)(now->executed - run->review.counters.executed), 1);
	const double lead = fmin(sqrt(executed / run->active_workers), run->workers->window.events);
	return lead / 2 * seconds_in_handlers(run, now) / executed;
}

static double next_period(const struct run *run, const struct counters *now)
{
	const bool on_trial = run->review.crew.phase != CREW_SETTLED;
	const double shortest = run->placement.ranks > 1 ? shortest_period_with_ranks : shortest_period;
	const double by_calm = on_trial ? 0 : fmin((run->review.seconds - run->review.moved_at) / 32, longest_period);
	return fmax(shortest, fmax(by_calm, fmin(32 * seconds_lost_to_meeting(run, now), 2 * longest_period)));
}

/* A meeting at a virtual time that all know in advance has nothing to undo, so the review makes an appointment where
 * it expects the run to be. Ranks would have to agree on one, and meet too rarely to gain by it. */
static void schedule(struct run *run, double period, double time_per_second)
{
	struct review *review = &run->review;
	const double expected = run->reached + period * time_per_second,
	             ticks = 1e9 * period / run->nanoseconds_per_tick;
	const bool appoints = run->speculates && run->placement.ranks == 1 && expected > run->reached;
	const uint64_t now = ticks_now();
	review->appointment = appoints ? expected : INFINITY;
	review->ripe = now + (uint64_t)(appoints ? ticks / 2 : ticks);
	review->due = now + (uint64_t)(appoints ? 1.5 * ticks : ticks);
}

void review_start(struct run *run)
{
	balance_start(&run->review.balance, run->slot_count);
	run->review.crew = crew_start(run->worker_count, run->cores);
	run->review.byte_budget = generous_byte_budget(run);
}

static size_t pending_events(const struct run *run)
{
	size_t count = 0;
	for(uint32_t i = 0; i < run->worker_count; i++)
		count += calendar_count(&run->workers[i].calendar);
	return count;
}

static void add_footprint(struct ticket ticket, void *bytes)
{
	*(size_t *)bytes += event_footprint(ticket.event->size);
}

static void check_that_the_model_fits(struct run *run, size_t resident)
{
	size_t heaps = 0, events = 0;
	for(uint32_t i = 0; i < run->slot_count; i++)
		heaps += sizeof(struct lp) + heap_live_bytes(&run->lps[run->first_slot + i].heap);
	for(uint32_t i = 0; i < run->worker_count; i++)
		calendar_visit(&run->workers[i].calendar, add_footprint, &events);
	if(heaps > resident)
		heaps = resident; /* blocks that were never touched hold no memory */
	if(heaps + events <= run->memory_limit)
		return;

	struct ending *ending = &run->workers->ending;
	*ending = (struct ending){.reason = END_FAILURE, .status = EXIT_FAILURE};
	snprintf(ending->message, sizeof ending->message,
	         "at time %.15g the LPs' state holds %.1f MB and %zu pending events hold %.1f MB, which is more than "
	         "the memory limit of %.1f MB; raise --memory-limit, or use more ranks",
	         run->reached, (double)heaps / 0x1p20, pending_events(run), (double)events / 0x1p20,
	         (double)run->memory_limit / 0x1p20);
}

/* Near the limit windows narrow. */
static bool is_short_of_memory(struct run *run, size_t resident)
{
	struct review *review = &run->review;
	const bool is_near = resident > run->memory_limit / 4 * 3;
	review->byte_budget = is_near ? review->byte_budget / 2 : generous_byte_budget(run);
	if(resident <= run->memory_limit)
		return false;
	if(resident > review->checked_bytes + review->checked_bytes / 32) {
		review->checked_bytes = resident;
		check_that_the_model_fits(run, resident);
	}
	return true;
}

static void collect_work(struct run *run)
{
	for(uint32_t i = 0; i < run->worker_count; i++) {
		for(size_t block = 0; block < BALANCE_BLOCKS; block++)
			run->review.balance.work[block] += run->workers[i].work[block];
		memset(run->workers[i].work, 0, BALANCE_BLOCKS * sizeof *run->workers[i].work);
	}
}

static void adopt(struct run *run, uint32_t workers, const uint32_t *starts)
{
	uint32_t *first_slot = run->placement.first_slot + run->first_worker;
	uint32_t staying = 0;
	for(uint32_t i = 0; i < run->worker_count; i++) {
		const uint32_t start = run->first_slot + starts[i < workers ? i : workers];
		const uint32_t end = run->first_slot + starts[i < workers ? i + 1 : workers];
		const uint32_t low = start > first_slot[i] ? start : first_slot[i];
		const uint32_t high = end < first_slot[i + 1] ? end : first_slot[i + 1];
		staying += high > low ? high - low : 0;
		first_slot[i] = start;
	}
	run->workers->counters.lps_moved += run->slot_count - staying;
	run->active_workers = workers;
	run->agenda.moves_lps = true;
}

static void rebalance(struct run *run)
{
	struct review *review = &run->review;
	const double price = price_per_visit * (double)pending_events(run);
	if(review->seconds - review->balanced_at < fmax(shortest_balance_period, 32 * price))
		return;
	review->balanced_at = review->seconds;
	memset(review->balance.work, 0, sizeof review->balance.work);
	collect_work(run);

	uint32_t present[MOST_THREADS + 1];
	const uint32_t workers = run->active_workers;
	for(uint32_t i = 0; i <= workers; i++)
		present[i] = run->placement.first_slot[run->first_worker + i] - run->first_slot;
	const double price_in_ticks = 1e9 * price / run->nanoseconds_per_tick;
	if(balance_review(&review->balance, workers, present, price_in_ticks)) {
		adopt(run, workers, review->balance.proposal);
		review->moved_at = review->seconds;
	}
}

static void change_crew(struct run *run, uint32_t workers)
{
	uint32_t starts[MOST_THREADS + 1];
	collect_work(run);
	balance_divide(&run->review.balance, workers, starts);
	adopt(run, workers, starts);
	run->agenda.forgets_logs = workers == 1;
	run->speculates = workers > 1;
	run->crowded = workers > run->cores;
	run->review.balanced_at = run->review.seconds;
	balance_forget(&run->review.balance);
}

static uint32_t choose_crew(struct run *run, const struct counters *now, double elapsed)
{
	const struct counters *before = &run->review.counters;
	const uint64_t committed = now->committed - before->committed, executed = now->executed - before->executed;
	const struct crew_period period = {
	    .elapsed = elapsed,
	    .committed = committed,
	    .useful =
	        (double)committed * (seconds_in_handlers(run, now) / fmax((double)executed, 1) + least_event_overhead),
	    .change_price = price_per_move * (double)(pending_events(run) + run->slot_count) +
	                    price_per_byte * (double)heap_region.used,
	};
	return crew_review(&run->review.crew, &period);
}

/* Ranks cannot do without logs, and a run that is meant to test them must not. */
static bool can_stop_speculating(const struct run *run)
{
	return run->speculates && run->placement.ranks == 1 && !run->settings.oracle &&
	       !(run->settings.force_rollback > 0);
}

static void stop_speculating(struct run *run)
{
	if(!run->workers->ending.reason)
		fprintf(stderr,
		        "rewarp: at time %.6g the run passed the memory limit of %.1f MB; "
		        "it goes on with one thread, which needs no logs\n",
		        run->reached, (double)run->memory_limit / 0x1p20);
	run->chooses_crew = false;
	change_crew(run, 1);
}

void review_at_end(struct run *run)
{
	const struct counters now = stock_count_rank(run);
	run->seconds = machine_seconds() - run->started;
	timeline_note(run, &now, machine_resident_bytes());
}

static void review(struct run *run)
{
	struct review *review = &run->review;
	run->seconds = machine_seconds() - run->started;
	run->nanoseconds_per_tick = 1e9 * run->seconds / (double)(ticks_now() - run->started_ticks);
	const double elapsed = run->seconds - review->seconds;
	review->seconds = run->seconds;

	const struct counters now = stock_count_rank(run);
	const size_t resident = machine_resident_bytes();
	timeline_note(run, &now, resident);
	const bool is_short = is_short_of_memory(run, resident);

	uint32_t workers = run->active_workers;
	if(run->chooses_crew && review->due && !is_short)
		workers = choose_crew(run, &now, elapsed);
	if(is_short && can_stop_speculating(run))
		stop_speculating(run);
	else if(workers != run->active_workers)
		change_crew(run, workers);
	else if(run->speculates && workers > 1 && !run->settings.no_balance)
		rebalance(run);

	schedule(run, next_period(run, &now), review->due ? (run->reached - review->reached) / elapsed : 0);
	review->reached = run->reached;
	review->counters = now;
}

/* Senders address the threads of other ranks, so every rank knows the whole placement. */
static void share_placement(struct run *run)
{
	const struct placement *placement = &run->placement;
	uint64_t *first_slot = memory_zeroed(placement->workers, sizeof *first_slot);
	for(uint32_t i = run->first_worker; i < run->first_worker + run->worker_count; i++)
		first_slot[i] = placement->first_slot[i];
	run->transport->methods->add(run->transport, first_slot, placement->workers);
	for(uint32_t i = 0; i < placement->workers; i++)
		placement->first_slot[i] = first_slot[i];
	free(first_slot);
}

void review_if_due(struct run *run)
{
	run->agenda.moves_lps = run->agenda.forgets_logs = false;
	if(run->reached >= run->review.appointment)
		run->review.appointment = INFINITY;
	if(!gathering_agree(run, (struct report){NEVER, ticks_now() >= run->review.ripe}).calls_meeting)
		return;
	review(run);
	stock_find_ending(run);
	run->agenda.moves_lps = gathering_agree(run, (struct report){NEVER, run->agenda.moves_lps}).calls_meeting;
	if(run->agenda.moves_lps)
		share_placement(run);
}
