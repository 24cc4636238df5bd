#include "kernel/logs/logger.h"

#include "alloc/memory.h"
#include "kernel/settings/settings.h"

static float nanoseconds_in(const struct logger *logger, uint64_t ticks)
{
	return (float)stopwatch_nanoseconds(logger->rules->stopwatch, ticks);
}

static void add_cost(const struct logger *logger, struct cost_sample *sample, uint64_t ticks, size_t bytes)
{
	sample->count++;
	sample->nanoseconds += nanoseconds_in(logger, ticks);
	sample->bytes += (float)bytes;
}

static void set_tracked(struct logger *logger, struct lp *lp, bool tracked)
{
	const struct tracker *tracker = logger->rules->tracker;
	if(tracked != lp->heap.tracked) {
		if(tracker->watches_pages)
			(tracked ? tracker->arm : tracker->disarm)(&lp->heap);
		logger->counters->tracked_lps += tracked ? 1 : -1;
		lp->heap.tracked = tracked;
	}
	lp->heap.unmarked_writes |= !tracked;
}

static bool is_armed(const struct logger *logger, const struct lp *lp)
{
	return logger->rules->tracker->watches_pages && lp->heap.tracked;
}

static void start_period(struct logger *logger, struct lp *lp)
{
	struct log_tuning *tuning = lp->tuning;
	tuning->seen = (struct log_observation){0};
	tuning->position_at_review = lp->position;
	logger->until_sample = 0;
}

void logger_start_tuning(struct logger *logger, struct lp *lp)
{
	const struct log_rules *rules = logger->rules;
	if(!lp->tuning) {
		struct log_tuning *tuning = lp->tuning = memory_zeroed(1, sizeof *tuning + rules->policy->state_size);
		rules->policy->start(tuning->policy_state, &rules->settings, lp->id, heap_live_bytes(&lp->heap),
		                     &tuning->plan);
	}
	start_period(logger, lp);
}

static void review_plan_if_due(struct logger *logger, struct lp *lp)
{
	struct log_tuning *tuning = lp->tuning;
	struct log_observation *seen = &tuning->seen;
	seen->executed = logger_period_events(lp);
	if(seen->executed < tuning->plan.review_after)
		return;
	seen->state_bytes = heap_live_bytes(&lp->heap);
	seen->worker = &logger->rate;
	logger->rate.committed = logger->counters->committed;
	logger->rate.seconds = 1e-9 * stopwatch_nanoseconds(logger->rules->stopwatch, logger->counters->clocked_time);
	logger->rules->policy->review(tuning->policy_state, &logger->rules->settings, seen, &tuning->plan);
	start_period(logger, lp);
}

static size_t take_full(struct logger *logger, struct lp *lp)
{
	const size_t bytes = log_take_full(&lp->logs, &logger->store, &lp->heap, &lp->registers, lp->position);
	logger->counters->full_logs++;
	logger->counters->full_bytes += bytes;
	return bytes;
}

static size_t take_incremental(struct logger *logger, struct lp *lp)
{
	const size_t bytes = log_take_incremental(&lp->logs, &logger->store, &lp->heap, &lp->registers, lp->position);
	logger->counters->incremental_logs++;
	logger->counters->incremental_bytes += bytes;
	logger->counters->dirty_bytes += logger->store.dirty.count * CARD_SIZE;
	return bytes;
}

static bool can_be_incremental(const struct lp *lp)
{
	return lp->logs.newest && !lp->heap.unmarked_writes;
}

static void take_log(struct logger *logger, struct lp *lp, bool incremental)
{
	struct log_tuning *tuning = lp->tuning;
	const uint64_t start = ticks_now(), tracking_before = tracking_costs.ticks;
	if(is_armed(logger, lp))
		logger->rules->tracker->harvest(&lp->heap);
	incremental = incremental && can_be_incremental(lp);
	const size_t bytes = incremental ? take_incremental(logger, lp) : take_full(logger, lp);
	if(logger->rules->charge)
		logger->rules->charge(false, bytes);
	const uint64_t ticks = ticks_now() - start;

	tuning->incremental_logs = incremental ? tuning->incremental_logs + 1 : 0;
	add_cost(logger, incremental ? &tuning->seen.incremental_log : &tuning->seen.full_log, ticks, bytes);
	logger->counters->logging_time += ticks - (tracking_costs.ticks - tracking_before);
	logger->counters->bulk_bytes += bytes;
	lp->must_log = false;
}

/* After a rollback that needed no coasting, or a log out of turn. */
static bool has_fresh_log(const struct lp *lp)
{
	return lp->logs.newest && lp->logs.newest->position == lp->position && !lp->must_log;
}

static uint16_t interval_of(const struct log_plan *plan)
{
	return plan->interval < LONGEST_INTERVAL ? plan->interval : LONGEST_INTERVAL;
}

static unsigned follow_plan(struct logger *logger, struct lp *lp)
{
	const struct log_plan *plan = &lp->tuning->plan;
	const bool full_is_due = plan->full_after && lp->tuning->incremental_logs >= plan->full_after;
	if(!has_fresh_log(lp) || (lp->heap.tracked && !plan->tracked && !lp->logs.newest->is_full))
		take_log(logger, lp, plan->tracked && !full_is_due);
	set_tracked(logger, lp, plan->tracked);
	lp->until_log = interval_of(plan) - 1;
	return EVENT_OPENS_INTERVAL | (lp->until_log || plan->tracked ? 0 : EVENT_CLOSES_INTERVAL);
}

static unsigned follow_decision(struct logger *logger, struct lp *lp, double time)
{
	const struct log_rules *rules = logger->rules;
	struct log_tuning *tuning = lp->tuning;
	const struct log *newest = lp->logs.newest;
	const struct log_step step = {
	    .time_step = time > tuning->last_time ? time - tuning->last_time : 0,
	    .events_since_log = newest ? lp->position - newest->position : 0,
	    .can_be_incremental = can_be_incremental(lp),
	};
	tuning->last_time = time;
	const enum log_action action =
	    rules->policy->decide(tuning->policy_state, &rules->settings, &step, &tuning->plan);

	const bool must = !newest || lp->must_log || step.events_since_log >= LONGEST_INTERVAL;
	if((action != LOG_NOTHING || must) && !has_fresh_log(lp))
		take_log(logger, lp, action != LOG_FULL);
	set_tracked(logger, lp, tuning->plan.tracked);
	return has_fresh_log(lp) ? EVENT_OPENS_INTERVAL : 0;
}

unsigned logger_before_event_slowly(struct logger *logger, struct lp *lp, double time)
{
	if(lp->until_log) {
		lp->until_log = 0;
		return lp->heap.tracked ? 0 : EVENT_CLOSES_INTERVAL;
	}
	review_plan_if_due(logger, lp);
	return logger->rules->policy->decide ? follow_decision(logger, lp, time) : follow_plan(logger, lp);
}

void logger_take(struct logger *logger, struct lp *lp)
{
	if(!lp->tuning)
		logger_start_tuning(logger, lp);
	take_log(logger, lp, true);
	lp->until_log = 0;
}

void logger_take_ahead(struct logger *logger, struct lp *lp)
{
	logger_take(logger, lp);
	set_tracked(logger, lp, lp->tuning->plan.tracked);
}

uint64_t logger_restore(struct logger *logger, struct lp *lp)
{
	const struct tracker *tracker = logger->rules->tracker;
	const bool armed = is_armed(logger, lp);
	const uint64_t start = ticks_now(), tracking_before = tracking_costs.ticks;
	if(armed) {
		tracker->harvest(&lp->heap);
		tracker->disarm(&lp->heap);
	}
	const struct restored restored =
	    log_restore(&lp->logs, &logger->store, &lp->heap, &lp->registers, lp->position);
	if(armed)
		tracker->arm(&lp->heap);
	if(logger->rules->charge)
		logger->rules->charge(true, restored.bytes);
	const uint64_t ticks = ticks_now() - start;

	logger->counters->restoring_time += ticks - (tracking_costs.ticks - tracking_before);
	add_cost(logger, &lp->tuning->seen.restore, ticks, restored.bytes);
	lp->heap.unmarked_writes = !lp->heap.tracked;
	lp->must_log = false;
	logger_rejoin(logger, lp);
	return restored.position;
}

void logger_rejoin(const struct logger *logger, struct lp *lp)
{
	const uint64_t since_log = lp->position - lp->logs.newest->position;
	const uint16_t interval = !logger->rules->policy->decide ? interval_of(&lp->tuning->plan) : 0;
	lp->until_log = since_log && since_log < interval ? interval - since_log : 0;
}

uint64_t logger_prune(struct logger *logger, struct lp *lp, uint64_t position)
{
	const uint64_t kept_from = lp->logs.oldest->position;
	for(const struct log *second; (second = lp->logs.oldest->newer) && second->position < position;) {
		const uint64_t start = second->is_full ? 0 : ticks_now();
		log_prune_oldest(&lp->logs, &logger->store, &lp->heap);
		if(start) {
			const uint64_t ticks = ticks_now() - start;
			logger->counters->logging_time += ticks;
			lp->tuning->seen.incremental_log.nanoseconds += nanoseconds_in(logger, ticks);
		}
	}
	return lp->logs.oldest->position - kept_from;
}

void logger_forget(struct logger *logger, struct lp *lp)
{
	log_chain_clear(&lp->logs, &logger->store);
	set_tracked(logger, lp, false);
	lp->until_log = 0;
}

void logger_note_event(const struct logger *logger, struct lp *lp, uint64_t ticks)
{
	struct log_observation *seen = &lp->tuning->seen;
	add_cost(logger, lp->heap.tracked ? &seen->tracked_event : &seen->plain_event, ticks, 0);
	seen->event_squares += nanoseconds_in(logger, ticks) * nanoseconds_in(logger, ticks);
}

void logger_note_rollback(struct lp *lp, uint64_t undone)
{
	struct log_observation *seen = &lp->tuning->seen;
	seen->rollbacks++;
	seen->undone += undone;
	seen->coast_forward.count++;
}

void logger_note_replay(const struct logger *logger, struct lp *lp, uint64_t events, uint64_t ticks)
{
	struct log_observation *seen = &lp->tuning->seen;
	seen->replayed += events;
	seen->coast_forward.nanoseconds += nanoseconds_in(logger, ticks);
}
