#include "alloc/memory.h"
#include "alloc/numbers.h"
#include "state/lp.h"
#include "tracking/rewritten.h"

#include <math.h>
#include <stdatomic.h>

enum { EVENTS_PER_TIMING = 16 };

typedef void (*lp_function)(void *);

/* The library counts no sends, so that register holds the time of the last event, and each log keeps it. */
static double last_time_in(const struct lp_registers *registers)
{
	double time;
	memcpy(&time, &registers->send_count, sizeof time);
	return time;
}

static void set_last_time(struct lp *lp, double time)
{
	memcpy(&lp->registers.send_count, &time, sizeof time);
}

/* The thread's logger, for a function that no event may call. */
static struct logger *enter(const char *function)
{
	if(!state_rules.policy)
		state_misuse("%s was called before rewarp_state_start had succeeded", function);
	if(state_thread.running)
		state_misuse("%s was called from an event", function);
	state_thread.logger.rules = &state_rules;
	state_thread.logger.counters = &state_thread.counters;
	return &state_thread.logger;
}

static void call_in_heap(struct lp *lp, lp_function function, void *argument)
{
	if(lp->heap.tracked && !state_rules.tracker->watches_pages)
		function = (lp_function)rewritten_callback((any_function)function);
	state_thread.running = lp;
	function(argument);
	state_thread.running = NULL;
	lp->heap.unmarked_writes |= !lp->heap.tracked || rewarp_unseen_write;
	rewarp_unseen_write = false;
}

struct rewarp_state *rewarp_state_create(lp_function initialise, void *argument)
{
	static _Atomic uint32_t lps;
	struct logger *logger = enter(__func__);
	struct rewarp_state *lp = memory_zeroed(1, sizeof *lp);
	lp->inner.id = atomic_fetch_add(&lps, 1);
	lp->replays_before = -INFINITY;
	set_last_time(&lp->inner, -INFINITY);
	call_in_heap(&lp->inner, initialise, argument);
	logger_take(logger, &lp->inner);
	return lp;
}

void rewarp_state_destroy(struct rewarp_state *lp)
{
	logger_forget(enter(__func__), &lp->inner);
	heap_abandon(&lp->inner.heap);
	free(lp->inner.tuning);
	free(lp);
}

/* The restore counted this event as undone, for it could not know which ones would come back. */
static void replay(struct logger *logger, struct lp *lp, lp_function event, void *argument)
{
	const uint64_t start = ticks_now();
	call_in_heap(lp, event, argument);
	logger_note_replay(logger, lp, 1, ticks_now() - start);
	lp->tuning->seen.undone--;
	lp->position++;
	logger_rejoin(logger, lp);
}

static void execute(struct logger *logger, struct lp *lp, double time, lp_function event, void *argument)
{
	lp->tuning->last_time = lp->position ? last_time_in(&lp->registers) : time;
	logger_before_event(logger, lp, time);
	const uint64_t start =
	    logger_period_events(lp) % EVENTS_PER_TIMING && !lp->tuning->plan.times_events ? 0 : ticks_now();
	call_in_heap(lp, event, argument);
	if(start)
		logger_note_event(logger, lp, ticks_now() - start);
	lp->position++;
}

void rewarp_state_run(struct rewarp_state *lp, double time, lp_function event, void *argument)
{
	struct logger *logger = enter(__func__);
	struct lp *inner = &lp->inner;
	const double last_time = last_time_in(&inner->registers);
	if(isnan(time) || time < last_time)
		state_misuse("an LP at time %s cannot run an event at %s; restore it first",
		             number_text(last_time).text, number_text(time).text);
	if(time < lp->replays_before && inner->tuning->seen.undone) {
		replay(logger, inner, event, argument);
	} else {
		lp->replays_before = -INFINITY;
		execute(logger, inner, time, event, argument);
	}
	set_last_time(inner, time);
}

void rewarp_state_log(struct rewarp_state *lp)
{
	struct logger *logger = enter(__func__);
	if(lp->inner.position > lp->inner.logs.newest->position)
		logger_take(logger, &lp->inner);
}

/* The newest log that holds only events before `time`, or NULL. */
static const struct log *log_before(const struct lp *lp, double time)
{
	const struct log *log = lp->logs.newest;
	while(log && log->position && last_time_in(&log->registers) >= time)
		log = log->older;
	return log;
}

uint64_t rewarp_state_restore(struct rewarp_state *lp, double time)
{
	struct logger *logger = enter(__func__);
	struct lp *inner = &lp->inner;
	if(!inner->position || !(last_time_in(&inner->registers) >= time))
		return inner->position;
	const struct log *log = log_before(inner, time);
	if(!log)
		state_misuse("an LP cannot be restored to time %s, because it was pruned at a later time",
		             number_text(time).text);
	logger_note_rollback(inner, inner->position - log->position);
	inner->position = log->position;
	lp->replays_before = time;
	return logger_restore(logger, inner);
}

uint64_t rewarp_state_prune(struct rewarp_state *lp, double time)
{
	struct logger *logger = enter(__func__);
	struct lp *inner = &lp->inner;
	const struct log *kept = inner->logs.oldest;
	while(kept->newer && last_time_in(&kept->newer->registers) < time)
		kept = kept->newer;
	inner->tuning->seen.committed += logger_prune(logger, inner, kept->position + 1);
	return inner->logs.oldest->position;
}
