#include "kernel/timewarp/speculate.h"

#include "kernel/timewarp/rollback.h"
#include "tracking/rewritten.h"

#include <math.h>

/* Such a log takes as long as a look at so many pending events. */
enum { SLOW_LOG_BYTES = 64 << 10, EVENTS_PER_SLOW_LOG = 256 };

enum {
	MOST_FORCED_EVENTS = 4,
	OVERDRAFT = 4, /* windows of uncommitted events at which a worker gives up its speculation */
};

static ALWAYS_INLINE void enter_history(struct scheduler *scheduler, struct lp *lp, struct event *event, unsigned flags)
{
	event->link = lp->newest;
	event->status |= EVENT_EXECUTED | flags | (uint32_t)scheduler->journal.tail << EVENT_FLAG_BITS;
	lp->newest = event;
	lp->now = event->time;
	lp->position++;
	journal_append(&scheduler->journal, entry_for(ENTRY_EXECUTED, event));
	scheduler->counters.executed++;
}

static ALWAYS_INLINE void execute(struct scheduler *scheduler, struct lp *lp, const struct event *event)
{
	handler_call(&scheduler->caller, lp->heap.tracked ? CODE_TRACKED : CODE_PLAIN, lp, event);
	running.lp = NULL;
	if(unlikely(rewarp_unseen_write)) {
		rewarp_unseen_write = false;
		scheduler->counters.unseen_writes += lp->heap.tracked;
		lp->heap.unmarked_writes = true;
	}
}

/* Undoes a few of the last events. None is forced twice, so the run advances even at probability 1. */
static void force_rollback(struct scheduler *scheduler)
{
	if((double)roll_dice(&scheduler->forcing.dice) * 0x1p-64 >= scheduler->rank->settings.force_rollback)
		return;
	uint64_t wanted = 1 + roll_dice(&scheduler->forcing.dice) % MOST_FORCED_EVENTS;
	for(uint64_t place = scheduler->journal.tail; wanted && place > scheduler->journal.head;) {
		const uint64_t entry = *journal_at(&scheduler->journal, --place);
		struct event *event = entry_subject(entry);
		if(entry_kind(entry) != ENTRY_EXECUTED)
			continue;
		if(event->status & EVENT_WAS_FORCED || place < scheduler->forcing.reported_tail)
			break;
		event->status |= EVENT_WAS_FORCED;
		rollback_event(scheduler, event);
		wanted--;
	}
}

/* The way of an event that is timed, validated, shown to a heuristic or perhaps undone on purpose. */
static __attribute__((noinline)) void execute_observed(struct scheduler *scheduler, struct lp *lp, struct event *event,
                                                       uint64_t log_ticks)
{
	const struct settings *settings = &scheduler->rank->settings;
	if(settings->oracle)
		validation_before_event(&scheduler->validator, lp, event);
	const uint64_t start = ticks_now();
	execute(scheduler, lp, event);
	sampler_note(&scheduler->sampler, &scheduler->logger, lp, log_ticks,
	             stopwatch_ticks_since(&scheduler->rank->stopwatch, start));
	if(settings->oracle)
		validation_after_event(&scheduler->validator, lp, event);
	if(settings->heuristic)
		sync_after_event(&scheduler->sync, event);
	if(settings->force_rollback > 0)
		force_rollback(scheduler);
	if(settings->oracle || settings->heuristic || settings->force_rollback > 0)
		scheduler->logger.until_sample = 0;
}

static __attribute__((noinline)) void log_and_execute_observed(struct scheduler *scheduler, struct lp *lp,
                                                               struct event *event)
{
	const uint64_t start = ticks_now();
	enter_history(scheduler, lp, event, logger_before_event(&scheduler->logger, lp, event->time));
	execute_observed(scheduler, lp, event, stopwatch_ticks_since(&scheduler->rank->stopwatch, start));
}

/* An event before this time may run without a closer look. */
static double limit_for(struct scheduler *scheduler, double edge)
{
	if(scheduler->rank->settings.heuristic)
		return -1;
	const struct event *parked = scheduler->queue.parked.event;
	return fmin(fmin(edge, scheduler->rank->orders.stop), parked ? parked->time : INFINITY);
}

/* The closer look at an event that is not before the limit. `edge` is the end of the window. It returns
 * HALT_STRIDE if nothing but the stride's end holds the event back. */
static enum halt judge(struct scheduler *scheduler, struct event *event, double edge)
{
	const struct lp *lp = &scheduler->lps[event->receiver];
	if(scheduler->rank->settings.heuristic)
		sync_show(&scheduler->sync, event);
	if(event == scheduler->queue.parked.event && lp->position == scheduler->queue.parked.position)
		return HALT_IDLE;
	if(event == scheduler->queue.parked.event)
		queue_unpark(&scheduler->queue);
	if(event->time >= scheduler->rank->orders.stop)
		return HALT_IDLE;
	if(!moment_before(scheduler->gvt.moment, moment_of(event)))
		return HALT_STRIDE; /* GVT waits for it */
	if(event->time >= edge)
		return HALT_WINDOW;
	return scheduler->rank->settings.heuristic && !sync_permits(&scheduler->sync, event, scheduler->gvt.moment.time)
	           ? HALT_DOUBT
	           : HALT_STRIDE;
}

/* A full window still admits events earlier than those that filled it, because GVT may be waiting for them. */
static double open_window(struct scheduler *scheduler, uint64_t *budget)
{
	const struct window *window = &scheduler->window;
	const struct event *front = queue_front(&scheduler->queue);
	if(front && front->time < scheduler->latest &&
	   uncommitted_events(&scheduler->counters) > OVERDRAFT * window->events + 64) {
		rollback_all_after(scheduler, front);
		commit_before(scheduler, scheduler->gvt.moment);
	}

	const uint64_t uncommitted = uncommitted_events(&scheduler->counters);
	const struct settings *settings = &scheduler->rank->settings;
	const double span = settings->conservative ? settings->lookahead
	                    : settings->window > 0 ? settings->window
	                                           : INFINITY;
	const double edge = scheduler->gvt.moment.time + span;
	*budget = window->stride + (settings->force_rollback > 0 ? MOST_FORCED_EVENTS : 0);
	if(uncommitted >= window->events)
		return fmin(edge, scheduler->latest);
	if(*budget > window->events - uncommitted)
		*budget = window->events - uncommitted;
	return edge;
}

enum halt speculate(struct scheduler *scheduler)
{
	uint64_t budget;
	const double edge = open_window(scheduler, &budget), limit = limit_for(scheduler, edge);
	if(scheduler->rank->settings.heuristic)
		sync_show(&scheduler->sync, queue_front(&scheduler->queue));
	running.mode = MODE_SPECULATIVE;

	enum halt halt = HALT_STRIDE;
	while(budget) {
		struct event *event = queue_front(&scheduler->queue);
		if(unlikely(!event))
			return HALT_IDLE;
		if(unlikely(event->time >= limit) && (halt = judge(scheduler, event, edge)) != HALT_STRIDE)
			break;
		struct lp *lp = &scheduler->lps[event->receiver];
		if(unlikely(event->time <= lp->now) && rollback_for_straggler(scheduler, lp, event))
			continue;
		if(unlikely(lp->position == lp->alarm)) {
			queue_park(&scheduler->queue, event);
			return HALT_IDLE;
		}
		calendar_pop(&scheduler->queue.calendar);
		scheduler->latest = event->time > scheduler->latest ? event->time : scheduler->latest;
		budget--;

		if(unlikely(--scheduler->logger.until_sample < 0)) {
			log_and_execute_observed(scheduler, lp, event);
			continue;
		}
		enter_history(scheduler, lp, event, logger_before_event(&scheduler->logger, lp, event->time));
		execute(scheduler, lp, event);
	}
	return halt;
}

void speculate_recover(struct scheduler *scheduler)
{
	struct lp *lp = running.lp;
	struct event *event = lp->newest;
	running.lp = NULL;
	oracle_look_away(&scheduler->validator.oracle);
	scheduler->sync.send_count = 0;
	rewarp_unseen_write = false;
	lp->heap.unmarked_writes = true; /* it may have stopped between a store and its mark */
	scheduler->counters.failed +=
	    running.incident.kind != INCIDENT_IRREVOCABLE && running.incident.kind != INCIDENT_SHARED;
	rollback_event(scheduler, event);
	queue_park(&scheduler->queue, event);
}

static void take_first_log(struct event_ref ref, void *context)
{
	struct scheduler *scheduler = context;
	struct lp *lp = &scheduler->lps[ref.event->receiver];
	if(!(ref.event->status & EVENT_CANCELLED) && ref.time < scheduler->rank->end_time && !lp->logs.newest &&
	   heap_image_bytes(&lp->heap) >= SLOW_LOG_BYTES)
		logger_take_ahead(&scheduler->logger, lp);
}

void speculate_begin(struct scheduler *scheduler)
{
	const struct calendar *calendar = &scheduler->queue.calendar;
	if(heap_region.used / SLOW_LOG_BYTES > calendar_count(calendar) / EVENTS_PER_SLOW_LOG)
		calendar_each(calendar, take_first_log, scheduler);
}
