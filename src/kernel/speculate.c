#include "kernel/speculate.h"

#include "kernel/handler.h"
#include "kernel/logging.h"
#include "kernel/rollback.h"
#include "kernel/sync.h"
#include "kernel/validation.h"
#include "tracking/rewritten.h"
#include "tracking/ticks.h"

#include <math.h>

enum {
	LONGEST_SAMPLE_GAP = 256,
	TICKS_PER_SAMPLE = 16384, /* of events, so that reading the clock costs well under one percent */
	MOST_FORCED_EVENTS = 4,
	OVERDRAFT = 4, /* windows of uncommitted events at which a worker gives up its speculation */
};

static ALWAYS_INLINE void enter_history(struct worker *worker, struct lp *lp, struct event *event, unsigned flags)
{
	event->link = lp->newest;
	event->status |= EVENT_EXECUTED | flags | (uint32_t)worker->journal.tail << EVENT_FLAG_BITS;
	lp->newest = event;
	lp->now = event->time;
	lp->position++;
	journal_append(&worker->journal, entry_for(ENTRY_EXECUTED, event));
	worker->counters.executed++;
}

static ALWAYS_INLINE void execute(struct worker *worker, struct lp *lp, const struct event *event)
{
	handler_call(worker, worker->handlers[lp->heap.tracked], lp, event);
	running.lp = NULL;
	if(unlikely(rewarp_unseen_write)) {
		rewarp_unseen_write = false;
		worker->counters.unseen_writes += lp->heap.tracked;
		lp->heap.unmarked_writes = true;
	}
}

static uint64_t draw(struct worker *worker)
{
	worker->chance += 0x9e3779b97f4a7c15U;
	return fold_product(worker->chance, worker->chance ^ 0xd1342543de82ef95U);
}

/* Undoes a few of the last events. None is forced twice, so the run advances even at probability 1. */
static void force_rollback(struct worker *worker)
{
	if((double)draw(worker) * 0x1p-64 >= worker->run->settings.force_rollback)
		return;
	uint64_t wanted = 1 + draw(worker) % MOST_FORCED_EVENTS;
	for(uint64_t place = worker->journal.tail; wanted && place > worker->journal.head;) {
		const uint64_t entry = *journal_at(&worker->journal, --place);
		struct event *event = entry_subject(entry);
		if(entry_kind(entry) != ENTRY_EXECUTED)
			continue;
		if(event->status & EVENT_WAS_FORCED || place < worker->reported_tail)
			break;
		event->status |= EVENT_WAS_FORCED;
		rollback_event(worker, event);
		wanted--;
	}
}

/* A sample stands for all events since the last one. One that is far too long for that was probably interrupted. */
static uint64_t extrapolate(uint64_t ticks, uint64_t events)
{
	const uint64_t most = ticks + 16 * TICKS_PER_SAMPLE;
	return ticks * events < most ? ticks * events : most;
}

static void note_sample(struct worker *worker, struct lp *lp, uint64_t log_ticks, uint64_t event_ticks)
{
	const struct run *run = worker->run;
	const uint64_t events = worker->counters.executed - worker->sampled_at;
	worker->sampled_at = worker->counters.executed;
	worker->counters.event_time += extrapolate(event_ticks, events);
	worker->work[balance_block_of(&run->review.balance, lp - run->lps - run->first_slot)] +=
	    (float)extrapolate(event_ticks + log_ticks, events);
	if(lp->tuning) {
		struct log_observation *seen = &lp->tuning->seen;
		logging_add_cost(worker, lp->heap.tracked ? &seen->tracked_event : &seen->plain_event, event_ticks, 0);
	} else {
		worker->counters.logging_time += extrapolate(log_ticks, events);
	}

	worker->mean_ticks = (15 * worker->mean_ticks + event_ticks) / 16;
	const uint64_t gap = TICKS_PER_SAMPLE / (worker->mean_ticks + TICKS_PER_SAMPLE / LONGEST_SAMPLE_GAP);
	worker->until_sample = (int32_t)(gap / 2 + draw(worker) % (gap + 1));
}

static uint64_t ticks_between(const struct run *run, uint64_t start, uint64_t end)
{
	return end - start > run->ticks_per_reading ? end - start - run->ticks_per_reading : 0;
}

/* The way of an event that is timed, validated, shown to a heuristic or perhaps undone on purpose. */
static __attribute__((noinline)) void execute_observed(struct worker *worker, struct lp *lp, struct event *event,
                                                       uint64_t log_ticks)
{
	const struct settings *settings = &worker->run->settings;
	if(settings->oracle)
		validation_before_event(worker, lp, event);
	const uint64_t start = ticks_now();
	execute(worker, lp, event);
	note_sample(worker, lp, log_ticks, ticks_between(worker->run, start, ticks_now()));
	if(settings->oracle)
		validation_after_event(worker, lp, event);
	if(settings->heuristic)
		sync_after_event(worker, event);
	if(settings->force_rollback > 0)
		force_rollback(worker);
	if(settings->oracle || settings->heuristic || settings->force_rollback > 0)
		worker->until_sample = 0;
}

static __attribute__((noinline)) void log_and_execute_observed(struct worker *worker, struct lp *lp,
                                                               struct event *event)
{
	const uint64_t start = ticks_now();
	enter_history(worker, lp, event, logging_before_event(worker, lp, event));
	execute_observed(worker, lp, event, ticks_between(worker->run, start, ticks_now()));
}

static void park(struct worker *worker, struct event *event)
{
	worker->parked = (struct parking){event, worker->lps[event->receiver].position};
}

/* The closer look at an event that is not before `worker->limit`. `edge` is the end of the window. */
static enum halt judge(struct worker *worker, struct event *event, double edge)
{
	const struct lp *lp = &worker->lps[event->receiver];
	if(worker->run->settings.heuristic)
		sync_show(worker, event);
	if(event == worker->parked.event && lp->position == worker->parked.position)
		return HALT_IDLE;
	if(event == worker->parked.event)
		worker->parked.event = NULL;
	if(event->time >= worker->run->stop)
		return HALT_IDLE;
	if(!moment_before(worker->gvt, moment_of(event)))
		return HALT_STRIDE; /* GVT waits for it */
	if(event->time >= edge)
		return HALT_WINDOW;
	return worker->run->settings.heuristic && !sync_permits(worker, event) ? HALT_DOUBT : HALT_STRIDE;
}

/* A full window still admits events earlier than those that filled it, because GVT may be waiting for them. */
static double open_window(struct worker *worker, uint64_t *budget)
{
	const struct window *window = &worker->window;
	const struct event *front = worker_front(worker);
	if(front && front->time < worker->latest && uncommitted_events(worker) > OVERDRAFT * window->events + 64) {
		rollback_all_after(worker, front);
		commit_before(worker, worker->gvt);
	}

	const uint64_t uncommitted = uncommitted_events(worker);
	const double span = worker->run->settings.window;
	const double edge = span > 0 ? worker->gvt.time + span : INFINITY;
	*budget = window->stride + (worker->run->settings.force_rollback > 0 ? MOST_FORCED_EVENTS : 0);
	if(uncommitted >= window->events)
		return fmin(edge, worker->latest);
	if(*budget > window->events - uncommitted)
		*budget = window->events - uncommitted;
	return edge;
}

enum halt speculate(struct worker *worker)
{
	uint64_t budget;
	const double edge = open_window(worker, &budget);
	worker->limit = fmin(edge, worker->run->stop);
	if(worker->run->settings.heuristic) {
		worker->limit = -1;
		sync_show(worker, worker_front(worker));
	}
	if(worker->parked.event)
		worker->limit = fmin(worker->limit, worker->parked.event->time);
	running.mode = MODE_SPECULATIVE;

	enum halt halt = HALT_STRIDE;
	while(budget) {
		struct event *event = worker_front(worker);
		if(unlikely(!event))
			return HALT_IDLE;
		if(unlikely(event->time >= worker->limit) && (halt = judge(worker, event, edge)) != HALT_STRIDE)
			break;
		struct lp *lp = &worker->lps[event->receiver];
		if(unlikely(event->time <= lp->now) && rollback_for_straggler(worker, lp, event))
			continue;
		if(unlikely(lp->position == lp->alarm)) {
			park(worker, event);
			return HALT_IDLE;
		}
		calendar_pop(&worker->calendar);
		worker->latest = event->time > worker->latest ? event->time : worker->latest;
		budget--;

		if(unlikely(--worker->until_sample < 0)) {
			log_and_execute_observed(worker, lp, event);
			continue;
		}
		enter_history(worker, lp, event, logging_before_event(worker, lp, event));
		execute(worker, lp, event);
	}
	return halt;
}

void speculate_recover(struct worker *worker)
{
	struct lp *lp = running.lp;
	struct event *event = lp->newest;
	running.lp = NULL;
	oracle_look_away(&worker->oracle);
	worker->sends.count = 0;
	rewarp_unseen_write = false;
	lp->heap.unmarked_writes = true; /* it may have stopped between a store and its mark */
	worker->counters.failed += running.incident.kind != INCIDENT_IRREVOCABLE;
	rollback_event(worker, event);
	park(worker, event);
}
