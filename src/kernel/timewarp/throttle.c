#include "kernel/timewarp/throttle.h"

#include "kernel/emulation/emulator.h"
#include "kernel/timewarp/exchange.h"

#include <math.h>
#include <sched.h>
#include <time.h>

enum { WINDOWS_PER_ADJUSTMENT = 8 };

/* In nanoseconds of waiting. */
static const double spin_time = 50e3, yield_time = 2e6;

static double nanoseconds_in(const struct throttle *throttle, uint64_t ticks)
{
	return stopwatch_nanoseconds(&throttle->scheduler->rank->stopwatch, ticks);
}

static void begin_period(struct throttle *throttle)
{
	throttle->period = (struct throttle_period){.counters = throttle->scheduler->counters};
}

/* What other parts time by themselves. */
static uint64_t timed_elsewhere(const struct counters *counters)
{
	return counters->logging_time + counters->restoring_time + counters->coasting_time + tracking_costs.ticks;
}

/* Returns the lap's ticks without those. */
static uint64_t end_lap(struct throttle *throttle)
{
	struct counters *counters = &throttle->scheduler->counters;
	const uint64_t ticks = ticks_now() - throttle->lap_began;
	const uint64_t elsewhere = timed_elsewhere(counters) - throttle->timed_before_lap;
	counters->clocked_time += ticks;
	throttle->lap_began += ticks;
	throttle->timed_before_lap += elsewhere;
	return ticks > elsewhere ? ticks - elsewhere : 0;
}

void throttle_start(struct throttle *throttle, struct scheduler *scheduler)
{
	*throttle = (struct throttle){.scheduler = scheduler, .lap_began = ticks_now()};
}

/* The window has nothing to do with a barrier's time. */
void throttle_after_barrier(struct throttle *throttle, bool was_active)
{
	struct counters *counters = &throttle->scheduler->counters;
	const uint64_t before = counters->clocked_time;
	*(was_active ? &counters->barrier_time : &counters->idle_time) += end_lap(throttle);
	throttle->period.counters.clocked_time += counters->clocked_time - before;
	throttle->last_progress = throttle->lap_began;
	if(!counters->executed)
		begin_period(throttle); /* nor with INIT's payloads */
}

void throttle_after_poll(struct throttle *throttle)
{
	throttle->polling = end_lap(throttle);
	throttle->committing = 0;
	throttle->executed = throttle->scheduler->counters.executed;
}

void throttle_after_commit(struct throttle *throttle)
{
	throttle->committing = end_lap(throttle);
}

static void adjust_window(struct throttle *throttle)
{
	struct window *window = &throttle->scheduler->window;
	const struct counters *before = &throttle->period.counters, *now = &throttle->scheduler->counters;
	struct window_period period = {
	    .executed = now->executed - before->executed,
	    .bulk_bytes = now->bulk_bytes - before->bulk_bytes,
	};
	window->byte_budget = throttle->scheduler->rank->orders.byte_budget;
	if(period.executed < WINDOWS_PER_ADJUSTMENT * window->events && period.bulk_bytes <= window->byte_budget)
		return;

	period.elapsed = nanoseconds_in(throttle, now->clocked_time - before->clocked_time);
	period.polling = nanoseconds_in(throttle, throttle->period.polling);
	period.strides = throttle->period.strides;
	period.held_back = nanoseconds_in(throttle, throttle->period.held_back);
	period.waited = nanoseconds_in(throttle, now->waiting_time - before->waiting_time);
	period.blocked = nanoseconds_in(throttle, now->blocked_time - before->blocked_time);
	const double undoing = nanoseconds_in(throttle, now->restoring_time + now->coasting_time -
	                                                    before->restoring_time - before->coasting_time);
	const double undone_share = (double)(now->undone - before->undone) / fmax((double)period.executed, 1);
	period.lost = undoing + fmin(undone_share, 1) * (period.elapsed - period.waited - undoing);
	window_adjust(window, &period);
	begin_period(throttle);
}

static void note_work(struct throttle *throttle, uint64_t events)
{
	struct scheduler *scheduler = throttle->scheduler;
	const uint64_t began = throttle->lap_began;
	end_lap(throttle);
	scheduler->counters.message_time += throttle->polling;
	scheduler->counters.commit_time += throttle->committing;
	throttle->period.polling += throttle->polling;
	throttle->period.strides++;
	throttle->last_progress = throttle->lap_began;
	adjust_window(throttle);
	if(!scheduler->rank->settings.no_prefetch)
		prefetching_note(&scheduler->caller.prefetching, events,
		                 nanoseconds_in(throttle, throttle->lap_began - began + throttle->committing));
}

/* Spinning answers soonest, but takes the core from a worker that has none. */
static void rest(const struct throttle *throttle)
{
	const struct rank *rank = throttle->scheduler->rank;
	const double waited = nanoseconds_in(throttle, throttle->lap_began - throttle->last_progress);
	if(waited > yield_time)
		nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
	else if(rank->orders.active_workers > rank->cores || waited > spin_time)
		sched_yield();
	else
		__builtin_ia32_pause();
}

static void note_wait(struct throttle *throttle, enum halt halt)
{
	struct counters *counters = &throttle->scheduler->counters;
	const uint64_t ticks = throttle->polling + throttle->committing + end_lap(throttle);
	throttle->period.held_back += halt == HALT_WINDOW ? ticks : 0;
	counters->waiting_time += ticks;
	counters->blocked_time += halt == HALT_DOUBT ? ticks : 0;
}

void throttle_after_stride(struct throttle *throttle, enum halt halt)
{
	const uint64_t events = throttle->scheduler->counters.executed - throttle->executed;
	if(events) {
		note_work(throttle, events);
		return;
	}
	if(emulating)
		exchange_await_news(throttle->scheduler);
	else if(!scheduler_wants_barrier(throttle->scheduler) && !backlog_help(throttle->scheduler->rank->backlog))
		rest(throttle);
	note_wait(throttle, halt);
}
