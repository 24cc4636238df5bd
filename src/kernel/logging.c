#include "kernel/logging.h"

#include "alloc/memory.h"
#include "tracking/ticks.h"

/* Such a log takes as long as a visit to so many pending events. */
enum { SLOW_LOG_BYTES = 64 << 10, EVENTS_PER_SLOW_LOG = 256 };

static void set_tracked(struct worker *worker, struct lp *lp, bool tracked)
{
	const struct tracker *tracker = worker->run->settings.tracker;
	if(tracked != lp->heap.tracked) {
		if(tracker->watches_pages)
			(tracked ? tracker->arm : tracker->disarm)(&lp->heap);
		worker->counters.tracked_lps += tracked ? 1 : -1;
		lp->heap.tracked = tracked;
	}
	lp->heap.unmarked_writes |= !tracked;
}

static void harvest(const struct worker *worker, struct lp *lp)
{
	const struct tracker *tracker = worker->run->settings.tracker;
	if(tracker->watches_pages && lp->heap.tracked)
		tracker->harvest(&lp->heap);
}

static void start_period(struct worker *worker, struct lp *lp)
{
	struct tuning *tuning = lp->tuning;
	tuning->seen = (struct log_observation){0};
	tuning->position_at_review = lp->position;
	tuning->committed_at_review = lp->committed;
	worker->until_sample = 0;
}

static void start_tuning(struct worker *worker, struct lp *lp)
{
	const struct run *run = worker->run;
	struct tuning *tuning = lp->tuning = memory_zeroed(1, sizeof *tuning + run->policy->state_size);
	run->policy->start(tuning->policy_state, &run->policy_settings, lp->id, heap_live_bytes(&lp->heap),
	                   &tuning->plan);
	start_period(worker, lp);
}

static void review_plan_if_due(struct worker *worker, struct lp *lp)
{
	struct tuning *tuning = lp->tuning;
	struct log_observation *seen = &tuning->seen;
	seen->executed = lp->position + seen->undone - tuning->position_at_review;
	if(seen->executed < tuning->plan.review_after)
		return;
	seen->committed = lp->committed - tuning->committed_at_review;
	seen->state_bytes = heap_live_bytes(&lp->heap);
	worker->run->policy->review(tuning->policy_state, &worker->run->policy_settings, seen, &tuning->plan);
	start_period(worker, lp);
}

static size_t take_full(struct worker *worker, struct lp *lp)
{
	const size_t bytes = log_take_full(&lp->logs, &worker->store, &lp->heap, &lp->registers, lp->position);
	worker->counters.full_logs++;
	worker->counters.full_bytes += bytes;
	return bytes;
}

static size_t take_incremental(struct worker *worker, struct lp *lp)
{
	const size_t bytes = log_take_incremental(&lp->logs, &worker->store, &lp->heap, &lp->registers, lp->position);
	worker->counters.incremental_logs++;
	worker->counters.incremental_bytes += bytes;
	worker->counters.dirty_bytes += worker->store.dirty.count * CARD_SIZE;
	return bytes;
}

static bool can_be_incremental(const struct lp *lp)
{
	return lp->logs.newest && !lp->heap.unmarked_writes;
}

static void take_log(struct worker *worker, struct lp *lp, bool incremental)
{
	struct tuning *tuning = lp->tuning;
	const uint64_t start = ticks_now(), tracking_before = tracking_costs.ticks;
	harvest(worker, lp);
	incremental = incremental && can_be_incremental(lp);
	const size_t bytes = incremental ? take_incremental(worker, lp) : take_full(worker, lp);
	const uint64_t ticks = ticks_now() - start;

	tuning->incremental_logs = incremental ? tuning->incremental_logs + 1 : 0;
	logging_add_cost(worker, incremental ? &tuning->seen.incremental_log : &tuning->seen.full_log, ticks, bytes);
	worker->counters.logging_time += ticks - (tracking_costs.ticks - tracking_before);
	worker->bulk_bytes += bytes;
	lp->must_log = false;
}

/* After a rollback that needed no coasting. */
static bool has_fresh_log(const struct lp *lp)
{
	return lp->logs.newest && lp->logs.newest->position == lp->position && !lp->must_log;
}

static uint16_t interval_of(const struct log_plan *plan)
{
	return plan->interval < LONGEST_INTERVAL ? plan->interval : LONGEST_INTERVAL;
}

static unsigned follow_plan(struct worker *worker, struct lp *lp)
{
	const struct log_plan *plan = &lp->tuning->plan;
	const bool full_is_due = plan->full_after && lp->tuning->incremental_logs >= plan->full_after;
	if(!has_fresh_log(lp) || (lp->heap.tracked && !plan->tracked && !lp->logs.newest->is_full))
		take_log(worker, lp, plan->tracked && !full_is_due);
	set_tracked(worker, lp, plan->tracked);
	lp->until_log = interval_of(plan) - 1;
	return EVENT_OPENS_INTERVAL | (lp->until_log || plan->tracked ? 0 : EVENT_CLOSES_INTERVAL);
}

static unsigned follow_decision(struct worker *worker, struct lp *lp, const struct event *event)
{
	const struct run *run = worker->run;
	struct tuning *tuning = lp->tuning;
	const struct log *newest = lp->logs.newest;
	const struct log_step step = {
	    .time_step = event->time > tuning->last_time ? event->time - tuning->last_time : 0,
	    .events_since_log = newest ? lp->position - newest->position : 0,
	    .can_be_incremental = can_be_incremental(lp),
	};
	tuning->last_time = event->time;
	const enum log_action action =
	    run->policy->decide(tuning->policy_state, &run->policy_settings, &step, &tuning->plan);

	const bool must = !newest || lp->must_log || step.events_since_log >= LONGEST_INTERVAL;
	if((action != LOG_NOTHING || must) && !has_fresh_log(lp))
		take_log(worker, lp, action != LOG_FULL);
	set_tracked(worker, lp, tuning->plan.tracked);
	return has_fresh_log(lp) ? EVENT_OPENS_INTERVAL : 0;
}

unsigned logging_before_event_slowly(struct worker *worker, struct lp *lp, const struct event *event)
{
	if(lp->until_log) {
		lp->until_log = 0;
		return lp->heap.tracked ? 0 : EVENT_CLOSES_INTERVAL;
	}
	if(lp->tuning) {
		review_plan_if_due(worker, lp);
	} else if(worker->trivial_bytes && heap_image_bytes(&lp->heap) <= worker->trivial_bytes) {
		take_full(worker, lp);
		lp->heap.unmarked_writes = true;
		return EVENT_CLOSES_INTERVAL;
	} else {
		start_tuning(worker, lp);
	}
	return worker->run->policy->decide ? follow_decision(worker, lp, event) : follow_plan(worker, lp);
}

static void take_first_log(struct ticket ticket, void *context)
{
	const struct event *event = ticket.event;
	struct worker *worker = context;
	struct lp *lp = &worker->lps[event->receiver];
	if(event->status & EVENT_CANCELLED || event->time >= worker->run->end_time || lp->logs.newest ||
	   heap_image_bytes(&lp->heap) < SLOW_LOG_BYTES)
		return;
	if(!lp->tuning)
		start_tuning(worker, lp);
	take_log(worker, lp, false);
	set_tracked(worker, lp, lp->tuning->plan.tracked);
}

void logging_begin(struct worker *worker)
{
	if(heap_region.used / SLOW_LOG_BYTES > calendar_count(&worker->calendar) / EVENTS_PER_SLOW_LOG)
		calendar_visit(&worker->calendar, take_first_log, worker);
}

uint64_t logging_restore(struct worker *worker, struct lp *lp)
{
	const struct tracker *tracker = worker->run->settings.tracker;
	const bool armed = tracker->watches_pages && lp->heap.tracked;
	const uint64_t start = ticks_now(), tracking_before = tracking_costs.ticks;
	harvest(worker, lp);
	if(armed)
		tracker->disarm(&lp->heap);
	const struct restored restored =
	    log_restore(&lp->logs, &worker->store, &lp->heap, &lp->registers, lp->position);
	if(armed)
		tracker->arm(&lp->heap);
	const uint64_t ticks = ticks_now() - start;
	worker->counters.restoring_time += ticks - (tracking_costs.ticks - tracking_before);
	lp->heap.unmarked_writes = !lp->heap.tracked;
	lp->must_log = false;

	struct tuning *tuning = lp->tuning;
	lp->until_log = 0;
	if(tuning) {
		const uint64_t coasted = lp->position - restored.position;
		if(coasted && coasted < interval_of(&tuning->plan) && !worker->run->policy->decide)
			lp->until_log = interval_of(&tuning->plan) - coasted;
		logging_add_cost(worker, &tuning->seen.restore, ticks, restored.bytes);
	}
	return restored.position;
}

uint64_t logging_prune(struct worker *worker, struct lp *lp)
{
	const uint64_t kept_from = lp->logs.oldest->position;
	for(const struct log *second; (second = lp->logs.oldest->newer) && second->position < lp->committed;) {
		const uint64_t start = second->is_full ? 0 : ticks_now();
		log_prune_oldest(&lp->logs, &worker->store, &lp->heap);
		if(start) {
			const uint64_t ticks = ticks_now() - start;
			worker->counters.logging_time += ticks;
			lp->tuning->seen.incremental_log.nanoseconds +=
			    (float)((double)ticks * worker->run->nanoseconds_per_tick);
		}
	}
	return lp->logs.oldest->position - kept_from;
}

void logging_forget(struct worker *worker, struct lp *lp)
{
	if(lp->logs.oldest)
		fossils_add(&worker->fossils, &worker->store.pool, lp->newest,
		            lp->position - lp->logs.oldest->position);
	log_chain_clear(&lp->logs, &worker->store);
	set_tracked(worker, lp, false);
	lp->until_log = 0;
}

void logging_forget_all(struct worker *worker)
{
	for(uint32_t i = 0; i < worker->slot_count; i++)
		logging_forget(worker, &worker->lps[worker->first_slot + i]);
}
