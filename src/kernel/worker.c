#include "kernel/worker.h"

#include "alloc/memory.h"
#include "kernel/gvt.h"
#include "kernel/handler.h"
#include "kernel/meeting.h"
#include "kernel/post.h"
#include "kernel/rollback.h"
#include "kernel/sequential.h"
#include "kernel/signals.h"
#include "kernel/visits.h"
#include "tracking/ticks.h"

#include <math.h>
#include <sched.h>
#include <time.h>

/* In events. A wider window than the first outgrows the cache; between ranks, GVT is slow enough to need one. */
enum { WIDEST_WINDOW = 1024, WIDEST_WINDOW_WITH_RANKS = 8192, WIDEST_FIXED_WINDOW = 65536 };

enum { LONE_STRIDES = 16, WINDOWS_PER_ADJUSTMENT = 8 };

/* In nanoseconds of waiting. */
static const double spin_time = 50e3, yield_time = 2e6;

void worker_take_place(struct worker *worker)
{
	const uint32_t *first_slot = &worker->run->placement.first_slot[worker->index];
	worker->first_slot = first_slot[0];
	worker->slot_count = first_slot[1] - first_slot[0];
}

void worker_start(struct worker *worker, struct run *run, uint32_t thread)
{
	const struct settings *settings = &run->settings;
	worker->run = run;
	worker->index = run->first_worker + thread;
	worker->lps = run->lps;
	worker->lp_count = run->placement.lps;
	worker->plain_receivers = run->placement.circular || settings->heuristic ? 0 : worker->lp_count;
	worker->trivial_bytes = settings->fixed_interval > 1 ? 0 : run->policy->trivial_bytes;
	worker->handlers[false] = run->model.handler;
	worker->handlers[true] = run->tracked_handler;
	worker_take_place(worker);

	calendar_start(&worker->calendar, run->lps, &worker->store.pool);
	worker->payload_capacity = 256;
	worker->payload_copy = memory_zeroed(worker->payload_capacity, 1);
	worker->channels = memory_zeroed(run->placement.workers, sizeof *worker->channels);
	worker->work = memory_zeroed(BALANCE_BLOCKS, sizeof *worker->work);
	worker->chance = settings->seed * MOST_THREADS + worker->index;

	const uint32_t widest = run->placement.ranks > 1 ? WIDEST_WINDOW_WITH_RANKS : WIDEST_WINDOW;
	const bool is_fixed = settings->window > 0;
	worker->window = window_start(is_fixed ? WIDEST_FIXED_WINDOW : widest, is_fixed, run->review.byte_budget);
}

static void free_event(struct ticket ticket, void *pool)
{
	event_free(pool, ticket.event);
}

void worker_destroy(struct worker *worker)
{
	calendar_visit(&worker->calendar, free_event, &worker->store.pool);
	fossils_free_all(&worker->fossils, &worker->store.pool);
	calendar_destroy(&worker->calendar);
	post_destroy(worker);
	oracle_destroy(&worker->oracle);
	void *blocks[] = {worker->journal.entries, worker->store.dirty.cards, worker->payload_copy,
	                  worker->doomed.events,   worker->replay.events,     worker->work,
	                  worker->sends.events,    worker->output.bytes};
	for(size_t i = 0; i < COUNT_OF(blocks); i++)
		free(blocks[i]);
}

static void restart_window_clock(struct worker *worker, uint64_t now)
{
	worker->clock =
	    (struct window_clock){.ticks = now, .bulk_bytes = worker->bulk_bytes, .counters = worker->counters};
}

static void adjust_window(struct worker *worker, uint64_t now)
{
	const struct counters *before = &worker->clock.counters, *counters = &worker->counters;
	const double unit = worker->run->nanoseconds_per_tick;
	struct window_period period = {
	    .executed = counters->executed - before->executed,
	    .bulk_bytes = worker->bulk_bytes - worker->clock.bulk_bytes,
	};
	worker->window.byte_budget = worker->run->review.byte_budget;
	if(period.executed < WINDOWS_PER_ADJUSTMENT * worker->window.events &&
	   period.bulk_bytes <= worker->window.byte_budget)
		return;

	period.elapsed = unit * (double)(now - worker->clock.ticks);
	period.polling = unit * (double)worker->clock.polling;
	period.strides = worker->clock.strides;
	period.held_back = unit * (double)worker->clock.held_back;
	period.waited = unit * (double)(counters->waiting_time - before->waiting_time);
	const double undoing = unit * (double)(counters->restoring_time + counters->coasting_time -
	                                       before->restoring_time - before->coasting_time);
	const double undone_share = (double)(counters->undone - before->undone) / fmax((double)period.executed, 1);
	period.lost = undoing + fmin(undone_share, 1) * (period.elapsed - period.waited - undoing);
	window_adjust(&worker->window, &period);
	restart_window_clock(worker, now);
}

/* Spinning answers soonest, but takes the core from a worker that has none. */
static void rest(const struct run *run, uint64_t ticks_waited)
{
	const double waited = (double)ticks_waited * run->nanoseconds_per_tick;
	if(waited > yield_time)
		nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
	else if(run->crowded || waited > spin_time)
		sched_yield();
	else
		__builtin_ia32_pause();
}

static void count_wait(struct worker *worker, enum halt halt, uint64_t ticks)
{
	worker->counters.waiting_time += ticks;
	worker->clock.held_back += halt == HALT_WINDOW ? ticks : 0;
	worker->counters.blocked_time += halt == HALT_DOUBT ? ticks : 0;
}

static enum halt advance(struct worker *worker)
{
	const struct run *run = worker->run;
	if(run->speculates)
		return speculate(worker);
	const bool is_alone = run->active_workers == 1 && run->placement.ranks == 1;
	return sequential_advance(worker, worker->window.stride * (is_alone ? LONE_STRIDES : 1));
}

static void work_until_meeting(struct worker *worker, void *unused)
{
	(void)unused;
	struct run *run = worker->run;
	uint64_t last_look = ticks_now(), last_progress = last_look;
	while(!gvt_poll(worker)) {
		const uint64_t polled = ticks_now();
		commit_before(worker, worker->gvt);
		const uint64_t executed = worker->counters.executed;
		const enum halt halt = advance(worker);
		const bool has_worked = worker->counters.executed != executed;
		if(!has_worked && !worker->calls_meeting)
			rest(run, last_look - last_progress);

		const uint64_t now = ticks_now();
		if(has_worked) {
			worker->clock.polling += polled - last_look;
			worker->clock.strides++;
			adjust_window(worker, now);
			if(!run->settings.no_prefetch)
				warming_note(&worker->warming, worker->counters.executed - executed,
				             (double)(now - polled) * run->nanoseconds_per_tick);
			last_progress = now;
		} else {
			count_wait(worker, halt, now - last_look);
		}
		last_look = now;
		if(worker_leads(worker))
			worker->calls_meeting |=
			    now >= run->review.due || signals_interrupted() || signals_stop_requested();
	}
}

static void work(struct worker *worker)
{
	while(!handler_try(work_until_meeting, worker, NULL)) {
		if(running.mode == MODE_SPECULATIVE)
			speculate_recover(worker);
		else
			sequential_recover(worker);
	}
}

void *worker_main(void *argument)
{
	struct worker *worker = argument;
	const struct run *run = worker->run;
	running.worker = worker;
	tracking_costs = (struct tracking_costs){0};
	signals_start_thread();

	visit_with_init(worker);
	restart_window_clock(worker, ticks_now());
	worker->lookahead = run->settings.conservative ? run->settings.lookahead : 0;
	while(!run->ending.reason) {
		const uint64_t start = ticks_now();
		meeting_attend(worker);
		worker->clock.ticks += ticks_now() - start;
		if(!run->ending.reason && worker < run->workers + run->active_workers)
			work(worker);
	}
	visit_at_end(worker);

	signals_stop_thread();
	batch_free_spares();
	running = (struct running){0};
	return NULL;
}
