#include "alloc/memory.h"
#include "state/logs.h"
#include "tracking/rewritten.h"

#include <math.h>

enum { EVENTS_PER_TIMING = 16 };

typedef void (*lp_function)(void *);

static void require_outside_events(const char *function)
{
	if(!state_setup.policy)
		state_misuse("%s was called before rewarp_state_start had succeeded", function);
	if(state_thread.running)
		state_misuse("%s was called from an event", function);
}

static void call_in_heap(struct rewarp_state *lp, lp_function function, void *argument)
{
	if(lp->heap.tracked && !state_setup.tracker->watches_pages)
		function = (lp_function)rewritten_callback((any_function)function);
	state_thread.running = lp;
	function(argument);
	state_thread.running = NULL;
	lp->heap.unmarked_writes |= !lp->heap.tracked || rewarp_unseen_write;
	rewarp_unseen_write = false;
}

struct rewarp_state *rewarp_state_create(lp_function initialise, void *argument)
{
	require_outside_events(__func__);
	struct rewarp_state *lp = memory_zeroed(1, sizeof *lp + state_setup.policy->state_size);
	lp->last_time = lp->replays_before = -INFINITY;
	call_in_heap(lp, initialise, argument);
	logs_start(lp);
	return lp;
}

void rewarp_state_destroy(struct rewarp_state *lp)
{
	require_outside_events(__func__);
	logs_forget(lp);
	heap_abandon(&lp->heap);
	free(lp);
}

/* The restore counted this event as undone, for it could not know which ones would come back. */
static void replay(struct rewarp_state *lp, lp_function event, void *argument)
{
	const uint64_t started = cost_clock();
	call_in_heap(lp, event, argument);
	lp->seen.coast_forward.nanoseconds += (float)(cost_clock() - started);
	lp->seen.undone--;
	lp->seen.replayed++;
}

static void execute(struct rewarp_state *lp, double time, lp_function event, void *argument)
{
	lp->replays_before = -INFINITY;
	logs_before_event(lp, time);
	const uint64_t started = lp->seen.executed++ % EVENTS_PER_TIMING ? 0 : cost_clock();
	call_in_heap(lp, event, argument);
	if(started)
		cost_add(lp->heap.tracked ? &lp->seen.tracked_event : &lp->seen.plain_event, started, 0);
}

void rewarp_state_run(struct rewarp_state *lp, double time, lp_function event, void *argument)
{
	require_outside_events(__func__);
	if(isnan(time) || time < lp->last_time)
		state_misuse("an LP at time %g cannot run an event at %g; restore it first", lp->last_time, time);
	if(time < lp->replays_before && lp->seen.undone)
		replay(lp, event, argument);
	else
		execute(lp, time, event, argument);
	lp->position++;
	lp->last_time = time;
}

void rewarp_state_log(struct rewarp_state *lp)
{
	require_outside_events(__func__);
	if(lp->position > lp->logs.newest->position)
		logs_take(lp, true);
}

uint64_t rewarp_state_restore(struct rewarp_state *lp, double time)
{
	require_outside_events(__func__);
	const uint64_t position = lp->position;
	if(position && lp->last_time >= time) {
		logs_restore(lp, time);
		lp->replays_before = time;
		lp->seen.undone += position - lp->position;
		lp->seen.rollbacks++;
		lp->seen.coast_forward.count++;
	}
	return lp->position;
}

uint64_t rewarp_state_prune(struct rewarp_state *lp, double time)
{
	require_outside_events(__func__);
	logs_prune(lp, time);
	return lp->logs.oldest->position;
}
