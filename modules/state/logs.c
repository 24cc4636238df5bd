#include "state/logs.h"

#include <stdatomic.h>
#include <time.h>

/* The library keeps no counters that roll back, so a log's spare register holds the time of its last event. */
union time_register {
	double time;
	uint64_t bits;
};

uint64_t cost_clock(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * UINT64_C(1000000000) + now.tv_nsec;
}

void cost_add(struct cost_sample *sample, uint64_t started, size_t bytes)
{
	sample->count++;
	sample->nanoseconds += (float)(cost_clock() - started);
	sample->bytes += (float)bytes;
}

static double last_time_in(const struct log *log)
{
	return (union time_register){.bits = log->registers.send_count}.time;
}

static bool is_armed(const struct rewarp_state *lp)
{
	return state_setup.tracker->watches_pages && lp->heap.tracked;
}

static void set_tracked(struct rewarp_state *lp, bool tracked)
{
	const struct tracker *tracker = state_setup.tracker;
	if(tracker->watches_pages && tracked != lp->heap.tracked)
		(tracked ? tracker->arm : tracker->disarm)(&lp->heap);
	lp->heap.tracked = tracked;
}

void logs_take(struct rewarp_state *lp, bool incremental)
{
	const uint64_t started = cost_clock();
	if(is_armed(lp))
		state_setup.tracker->harvest(&lp->heap);
	incremental &= !lp->heap.unmarked_writes;
	const struct lp_registers registers = {.send_count = (union time_register){lp->last_time}.bits};
	const size_t bytes = (incremental ? log_take_incremental : log_take_full)(&lp->logs, &state_thread.store,
	                                                                          &lp->heap, &registers, lp->position);
	lp->incremental_logs = incremental ? lp->incremental_logs + 1 : 0;
	cost_add(incremental ? &lp->seen.incremental_log : &lp->seen.full_log, started, bytes);
}

void logs_start(struct rewarp_state *lp)
{
	static _Atomic uint32_t lps;
	state_setup.policy->start(lp->policy_state, &state_setup.settings, atomic_fetch_add(&lps, 1),
	                          heap_live_bytes(&lp->heap), &lp->plan);
	logs_take(lp, false);
}

static void review_plan_if_due(struct rewarp_state *lp)
{
	if(lp->seen.executed < lp->plan.review_after)
		return;
	lp->seen.state_bytes = heap_live_bytes(&lp->heap);
	state_setup.policy->review(lp->policy_state, &state_setup.settings, &lp->seen, &lp->plan);
	lp->seen = (struct log_observation){0};
}

static enum log_action planned_action(const struct rewarp_state *lp)
{
	const bool full_is_due = lp->plan.full_after && lp->incremental_logs >= lp->plan.full_after;
	return lp->plan.tracked && !full_is_due ? LOG_INCREMENTAL : LOG_FULL;
}

void logs_before_event(struct rewarp_state *lp, double time)
{
	const struct log_policy *policy = state_setup.policy;
	const struct log_step step = {
	    .time_step = lp->position ? time - lp->last_time : 0,
	    .events_since_log = lp->position - lp->logs.newest->position,
	    .can_be_incremental = !lp->heap.unmarked_writes,
	};
	if(!policy->decide && step.events_since_log && step.events_since_log < lp->plan.interval)
		return;
	review_plan_if_due(lp);
	const enum log_action action = policy->decide
	                                   ? policy->decide(lp->policy_state, &state_setup.settings, &step, &lp->plan)
	                                   : planned_action(lp);
	if(action != LOG_NOTHING && step.events_since_log)
		logs_take(lp, action == LOG_INCREMENTAL);
	set_tracked(lp, lp->plan.tracked);
}

void logs_restore(struct rewarp_state *lp, double time)
{
	const struct log *log = lp->logs.newest;
	while(log && log->position && last_time_in(log) >= time)
		log = log->older;
	if(!log)
		state_misuse("an LP cannot be restored to time %g, because it was pruned at a later time", time);

	const uint64_t started = cost_clock();
	const struct tracker *tracker = state_setup.tracker;
	if(is_armed(lp)) {
		tracker->harvest(&lp->heap);
		tracker->disarm(&lp->heap);
	}
	struct lp_registers registers;
	const struct restored restored =
	    log_restore(&lp->logs, &state_thread.store, &lp->heap, &registers, log->position);
	if(is_armed(lp))
		tracker->arm(&lp->heap);
	lp->position = restored.position;
	lp->last_time = last_time_in(lp->logs.newest);
	cost_add(&lp->seen.restore, started, restored.bytes);
}

void logs_prune(struct rewarp_state *lp, double time)
{
	for(const struct log *second; (second = lp->logs.oldest->newer) && last_time_in(second) < time;) {
		const uint64_t started = second->is_full ? 0 : cost_clock();
		lp->seen.committed += second->position - lp->logs.oldest->position;
		log_prune_oldest(&lp->logs, &state_thread.store, &lp->heap);
		if(started)
			lp->seen.incremental_log.nanoseconds += (float)(cost_clock() - started);
	}
}

void logs_forget(struct rewarp_state *lp)
{
	set_tracked(lp, false);
	log_chain_clear(&lp->logs, &state_thread.store);
}
