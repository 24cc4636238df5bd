#include "kernel/timewarp/sequential.h"

#include "kernel/timewarp/rollback.h"

#include <math.h>

enum { LONE_STRIDES = 16 }; /* a worker without company need not look at its mailbox so often */

static ALWAYS_INLINE void execute(struct scheduler *scheduler, struct lp *lp, struct event *event)
{
	scheduler->counters.digest += lp_digest_of(lp, event);
	scheduler->counters.executed++;
	scheduler->counters.committed++;
	scheduler->last_committed = event->time;
	lp->committed = ++lp->position;
	handler_call(&scheduler->caller, false, lp, event);
	running.lp = NULL;
}

/* The other workers of a conservative run may have earlier events left. So the event that ends the run goes back into
 * the queue, parked, and its ending takes effect when it is the earliest. */
static void await_turn_to_end(struct scheduler *scheduler, struct event *event)
{
	if(!rank_has_company(scheduler->rank)) {
		event_free(&scheduler->queue.pool, event);
		return;
	}
	event->status |= EVENT_EXECUTED;
	calendar_push(&scheduler->queue.calendar, event);
	queue_park(&scheduler->queue, event);
}

/* Whether nothing earlier can arrive for an event that is not within the lookahead of GVT. Under the order by
 * content, an event of GVT's own moment may still send one that sorts before another of that moment. */
static bool is_safe(struct scheduler *scheduler, struct event *event)
{
	if(moment_before(scheduler->gvt.moment, moment_of(event)))
		return false;
	if(!events_sort_by_content)
		return true;
	queue_park(&scheduler->queue, event);
	return false;
}

static enum halt run_events(struct scheduler *scheduler, uint64_t budget)
{
	const double cut = scheduler->rank->orders.cut;
	const bool checks = scheduler->rank->settings.check;
	const double limit =
	    rank_has_company(scheduler->rank) ? fmin(cut, scheduler->gvt.moment.time + scheduler->lookahead) : cut;
	for(; budget; budget--) {
		struct event *event = queue_front(&scheduler->queue);
		if(unlikely(!event || event->time >= limit)) {
			if(!event || event->time >= cut)
				return HALT_IDLE;
			if(!is_safe(scheduler, event))
				return HALT_DOUBT;
		}
		struct lp *lp = &scheduler->lps[event->receiver];
		if(unlikely(lp->position == lp->alarm)) {
			queue_park(&scheduler->queue, event);
			return HALT_IDLE;
		}
		calendar_pop(&scheduler->queue.calendar);

		if(unlikely(checks))
			check_event(&scheduler->check, lp, event);
		if(likely(!scheduler->caller.ending.reason))
			execute(scheduler, lp, event);
		if(unlikely(scheduler->caller.ending.reason)) {
			await_turn_to_end(scheduler, event);
			return HALT_IDLE;
		}
		event_free(&scheduler->queue.pool, event);
	}
	return HALT_STRIDE;
}

enum halt sequential_advance(struct scheduler *scheduler)
{
	if(scheduler->caller.ending.reason)
		return HALT_IDLE;
	queue_unpark(&scheduler->queue);
	const bool has_company = rank_has_company(scheduler->rank);
	running.mode = MODE_COMMITTED;
	running.defers_output = has_company;
	const uint64_t start = ticks_now();
	const enum halt halt = run_events(scheduler, scheduler->window.stride * (has_company ? 1 : LONE_STRIDES));
	scheduler->counters.event_time += ticks_now() - start;
	return halt;
}

void sequential_recover(struct scheduler *scheduler)
{
	handler_end_run();
	await_turn_to_end(scheduler, (struct event *)running.event);
}

struct lone_event {
	struct scheduler *scheduler;
	struct event *event;
};

static void execute_alone(void *context)
{
	const struct lone_event *lone = context;
	execute(lone->scheduler, &lone->scheduler->lps[lone->event->receiver], lone->event);
}

void sequential_run_alone(struct scheduler *scheduler)
{
	struct event *event = queue_front(&scheduler->queue);
	calendar_pop(&scheduler->queue.calendar);
	queue_unpark(&scheduler->queue);
	scheduler->counters.alone++;
	commit_forget(scheduler, &scheduler->lps[event->receiver]);

	running.mode = MODE_COMMITTED;
	running.defers_output = false;
	if(!(event->status & EVENT_EXECUTED) && !handler_try(execute_alone, &(struct lone_event){scheduler, event}))
		handler_end_run();
	event_free(&scheduler->queue.pool, event);
}
