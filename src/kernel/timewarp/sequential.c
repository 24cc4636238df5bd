#include "kernel/timewarp/sequential.h"

#include "kernel/emulation/emulator.h"
#include "kernel/model/system_calls.h"

#include <math.h>

enum { LONE_STRIDES = 16 }; /* a worker without company need not look at its mailbox so often */

static ALWAYS_INLINE void execute(struct scheduler *scheduler, struct lp *lp, struct event *event)
{
	scheduler->counters.digest += lp_digest_of(lp, event);
	scheduler->counters.executed++;
	scheduler->counters.committed++;
	scheduler->last_committed = scheduler->latest = event->time;
	lp->position++;
	handler_call(&scheduler->caller, CODE_PLAIN, lp, event);
	running.lp = NULL;
}

/* Whether nothing earlier can arrive for an event that is not within the lookahead of GVT. Under the order by
 * content, an event of GVT's own moment may still send one that sorts before another of that moment. */
static bool is_safe(struct scheduler *scheduler, struct event *event)
{
	if(moment_before(scheduler->gvt.moment, moment_of(event)))
		return false;
	if(!ties_go_by_payload())
		return true;
	queue_park(&scheduler->queue, event);
	return false;
}

static enum halt run_events(struct scheduler *scheduler, uint64_t budget)
{
	const double stop = scheduler->rank->orders.stop;
	const double limit =
	    rank_has_company(scheduler->rank) ? fmin(stop, scheduler->gvt.moment.time + scheduler->lookahead) : stop;
	for(; budget; budget--) {
		struct event *event = queue_front(&scheduler->queue);
		if(unlikely(!event || event->time >= limit)) {
			if(!event || event->time >= stop)
				return HALT_IDLE;
			if(!is_safe(scheduler, event))
				return HALT_DOUBT;
		}
		struct lp *lp = &scheduler->lps[event->receiver];
		if(unlikely(lp->position == lp->alarm)) {
			queue_park(&scheduler->queue, event);
			scheduler->needs_snapshot = running.mode == MODE_CONSERVATIVE; /* others have passed this cut */
			return HALT_IDLE;
		}
		calendar_pop(&scheduler->queue.calendar);

		execute(scheduler, lp, event);
		event_free(&scheduler->queue.pool, event);
		if(unlikely(scheduler->caller.ending.reason))
			return HALT_IDLE;
	}
	return HALT_STRIDE;
}

enum halt sequential_advance(struct scheduler *scheduler)
{
	if(scheduler->caller.ending.reason || scheduler->needs_snapshot)
		return HALT_IDLE;
	queue_unpark(&scheduler->queue);
	const bool has_company = rank_has_company(scheduler->rank);
	running.mode = has_company ? MODE_CONSERVATIVE : MODE_COMMITTED;
	running.defers_output = has_company;
	const uint64_t start = ticks_now(), executed = scheduler->counters.executed;
	const enum halt halt = run_events(scheduler, scheduler->window.stride * (has_company ? 1 : LONE_STRIDES));
	if(emulating)
		emulator_charge(COST_EVENT, scheduler->counters.executed - executed, 0);
	scheduler->counters.event_time += ticks_now() - start;
	return halt;
}

void sequential_recover(struct scheduler *scheduler)
{
	if(running.mode == MODE_CONSERVATIVE)
		scheduler->needs_snapshot = true;
	else
		handler_end_run();
	running.lp = NULL;
	event_free(&scheduler->queue.pool, (struct event *)running.event);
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
	scheduler_forget(scheduler, &scheduler->lps[event->receiver]);

	running.mode = MODE_COMMITTED;
	running.defers_output = rank_runs_conservatively(scheduler->rank);
	system_calls_trap(running.is_watched);
	if(!handler_try(execute_alone, &(struct lone_event){scheduler, event}))
		handler_end_run();
	if(emulating)
		emulator_charge(COST_EVENT, 1, 0);
	caller_share_fp_control(&scheduler->caller);
	event_free(&scheduler->queue.pool, event);
}
