#include "kernel/sequential.h"

#include "kernel/check.h"
#include "kernel/handler.h"
#include "kernel/logging.h"
#include "tracking/ticks.h"

#include <math.h>

static ALWAYS_INLINE void execute(struct worker *worker, struct lp *lp, struct event *event)
{
	worker->counters.digest += lp_digest_of(lp, event);
	worker->counters.executed++;
	worker->counters.committed++;
	worker->last_committed = event->time;
	lp->committed = ++lp->position;
	handler_call(worker, worker->handlers[false], lp, event);
	running.lp = NULL;
}

static bool has_company(const struct run *run)
{
	return run->active_workers > 1 || run->placement.ranks > 1;
}

/* The other workers of a conservative run may have earlier events left. So the event that ends the run goes back into
 * the queue, parked, and its ending takes effect when it is the earliest. */
static void await_turn_to_end(struct worker *worker, struct event *event)
{
	if(!has_company(worker->run)) {
		event_free(&worker->store.pool, event);
		return;
	}
	event->status |= EVENT_EXECUTED;
	calendar_push(&worker->calendar, event);
	worker->parked = (struct parking){event, worker->lps[event->receiver].position};
	worker->calls_meeting = false;
}

/* Whether nothing earlier can arrive for an event that is not within the lookahead of GVT. Under the order by
 * content, an event of GVT's own moment may still send one that sorts before another of that moment. */
static bool is_safe(struct worker *worker, struct event *event)
{
	if(moment_before(worker->gvt, moment_of(event)))
		return false;
	if(!events_sort_by_content)
		return true;
	worker->parked = (struct parking){event, worker->lps[event->receiver].position};
	return false;
}

static enum halt run_events(struct worker *worker, uint64_t budget)
{
	const double cut = worker->run->cut;
	const bool checks = worker->run->settings.check;
	worker->limit = has_company(worker->run) ? fmin(cut, worker->gvt.time + worker->lookahead) : cut;
	for(; budget; budget--) {
		struct event *event = worker_front(worker);
		if(unlikely(!event || event->time >= worker->limit)) {
			if(!event || event->time >= cut)
				return HALT_IDLE;
			if(!is_safe(worker, event))
				return HALT_DOUBT;
		}
		struct lp *lp = &worker->lps[event->receiver];
		if(unlikely(lp->position == lp->alarm)) {
			worker->parked = (struct parking){event, lp->position};
			return HALT_IDLE;
		}
		calendar_pop(&worker->calendar);

		if(unlikely(checks))
			check_event(worker, lp, event);
		if(likely(!worker->ending.reason))
			execute(worker, lp, event);
		if(unlikely(worker->ending.reason)) {
			await_turn_to_end(worker, event);
			return HALT_IDLE;
		}
		event_free(&worker->store.pool, event);
	}
	return HALT_STRIDE;
}

enum halt sequential_advance(struct worker *worker, uint64_t budget)
{
	if(worker->ending.reason)
		return HALT_IDLE;
	worker->parked.event = NULL;
	running.mode = MODE_COMMITTED;
	running.defers_output = has_company(worker->run);
	const uint64_t start = ticks_now();
	const enum halt halt = run_events(worker, budget);
	worker->counters.event_time += ticks_now() - start;
	return halt;
}

void sequential_recover(struct worker *worker)
{
	handler_end_run(worker);
	await_turn_to_end(worker, (struct event *)running.event);
}

static void execute_alone(struct worker *worker, void *context)
{
	struct event *event = context;
	execute(worker, &worker->lps[event->receiver], event);
}

void sequential_run_alone(struct worker *worker)
{
	struct event *event = worker_front(worker);
	calendar_pop(&worker->calendar);
	worker->parked.event = NULL;
	logging_forget(worker, &worker->lps[event->receiver]);

	running.mode = MODE_COMMITTED;
	running.defers_output = false;
	if(!(event->status & EVENT_EXECUTED) && !handler_try(execute_alone, worker, event))
		handler_end_run(worker);
	event_free(&worker->store.pool, event);
}
