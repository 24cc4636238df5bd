#include "kernel/timewarp/throttle.h"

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
	throttle->period =
	    (struct throttle_period){.began = throttle->stride_ended, .counters = throttle->scheduler->counters};
}

void throttle_start(struct throttle *throttle, struct scheduler *scheduler)
{
	*throttle = (struct throttle){.scheduler = scheduler, .stride_ended = ticks_now()};
	begin_period(throttle);
}

void throttle_resume(struct throttle *throttle)
{
	const uint64_t now = ticks_now();
	throttle->period.began += now - throttle->stride_ended;
	throttle->stride_ended = throttle->last_progress = now;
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

	period.elapsed = nanoseconds_in(throttle, throttle->stride_ended - throttle->period.began);
	period.polling = nanoseconds_in(throttle, throttle->period.polling);
	period.strides = throttle->period.strides;
	period.held_back = nanoseconds_in(throttle, throttle->period.held_back);
	period.waited = nanoseconds_in(throttle, now->waiting_time - before->waiting_time);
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
	throttle->period.polling += throttle->stride_began - throttle->stride_ended;
	throttle->period.strides++;
	throttle->stride_ended = throttle->last_progress = ticks_now();
	adjust_window(throttle);
	if(!scheduler->rank->settings.no_prefetch)
		prefetching_note(&scheduler->caller.prefetching, events,
		                 nanoseconds_in(throttle, throttle->stride_ended - throttle->stride_began));
}

/* Spinning answers soonest, but takes the core from a worker that has none. */
static void rest(const struct throttle *throttle)
{
	const struct rank *rank = throttle->scheduler->rank;
	const double waited = nanoseconds_in(throttle, throttle->stride_ended - throttle->last_progress);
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
	const uint64_t ticks = ticks_now() - throttle->stride_ended;
	throttle->stride_ended += ticks;
	throttle->period.held_back += halt == HALT_WINDOW ? ticks : 0;
	counters->waiting_time += ticks;
	counters->blocked_time += halt == HALT_DOUBT ? ticks : 0;
}

void throttle_end_stride(struct throttle *throttle, enum halt halt)
{
	const uint64_t events = throttle->scheduler->counters.executed - throttle->executed;
	if(events) {
		note_work(throttle, events);
		return;
	}
	if(!scheduler_wants_barrier(throttle->scheduler))
		rest(throttle);
	note_wait(throttle, halt);
}
