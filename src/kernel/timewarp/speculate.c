#include "kernel/timewarp/speculate.h"

#include "kernel/emulation/emulator.h"
#include "kernel/timewarp/commons.h"
#include "kernel/timewarp/rollback.h"
#include "tracking/rewritten.h"

#include <math.h>

/* Such a log takes as long as a look at so many pending events. */
enum { SLOW_LOG_BYTES = 64 << 10, EVENTS_PER_SLOW_LOG = 256 };

enum {
	MOST_FORCED_EVENTS = 4,
	OVERDRAFT = 4, /* windows of uncommitted events at which a worker gives up its speculation */
};

static ALWAYS_INLINE struct journal_entry *enter(struct scheduler *scheduler, struct lp *lp, struct event *event,
                                                 unsigned kind)
{
	struct journal_entry *entry = journal_append(&scheduler->journal, lp, event, kind);
	entry->registers = lp->registers;
	event->status |= EVENT_EXECUTED;
	scheduler->counters.digest += lp_digest_of(lp, event);
	scheduler->counters.executed++;
	lp->position++;
	return entry;
}

static enum code_version prepare_logged(struct scheduler *scheduler, struct lp *lp, struct event *event)
{
	const struct before_logged before = {lp->position, lp->tuning->last_time};
	event->status |= logger_before_event(&scheduler->logger, lp, event->time);
	event->link = lp->newest;
	lp->newest = event;
	enter(scheduler, lp, event, ENTRY_LOGGED)->logged = before;
	rewarp_unseen_write = false; /* other versions leave it set */
	return lp->heap.tracked ? CODE_TRACKED : CODE_PLAIN;
}

static __attribute__((noinline)) enum code_version prepare_slowly(struct scheduler *scheduler, struct lp *lp,
                                                                  struct event *event)
{
	struct saver *saver = &scheduler->saver;
	if(saver_has_handed_over(lp)) {
		if(!saver_wants_back(saver, lp) || journal_last_of(&scheduler->journal, lp))
			return prepare_logged(scheduler, lp, event);
		scheduler_forget(scheduler, lp);
		saver_take_back(lp);
		enter(scheduler, lp, event, entry_kind_for(event));
		saver_begin_stores(lp);
		return CODE_UNDOABLE;
	}
	if(saver_copies(saver, lp)) {
		enter(scheduler, lp, event, entry_kind_for(event));
		saver_copy(saver, lp);
		return CODE_PLAIN;
	}
	saver_hand_over(&scheduler->logger, lp);
	return prepare_logged(scheduler, lp, event);
}

static ALWAYS_INLINE bool is_quick_to_prepare(const struct saver *saver, const struct lp *lp)
{
	return saver_copies_at_once(saver, lp) || saver_saves_stores(saver, lp);
}

/* Enters the event in the journal, and sees to it that it can be undone. Returns the version to run. */
static ALWAYS_INLINE enum code_version prepare(struct scheduler *scheduler, struct lp *lp, struct event *event)
{
	struct saver *saver = &scheduler->saver;
	const bool copies = saver_copies_at_once(saver, lp);
	if(unlikely(!is_quick_to_prepare(saver, lp)))
		return prepare_slowly(scheduler, lp, event);
	enter(scheduler, lp, event, entry_kind_for(event));
	if(copies) {
		saver_copy_short(saver, lp);
		return CODE_PLAIN;
	}
	saver_begin_stores(lp);
	return CODE_UNDOABLE;
}

static const struct journal_entry *running_entry(const struct scheduler *scheduler)
{
	return journal_at(&scheduler->journal, scheduler->journal.tail - 1);
}

static ALWAYS_INLINE void execute(struct scheduler *scheduler, struct lp *lp, const struct event *event,
                                  enum code_version version)
{
	handler_call(&scheduler->caller, version, lp, event);
	running.lp = NULL;
	if(version == CODE_UNDOABLE) {
		const size_t bytes = saver_end_stores(&scheduler->saver);
		if(unlikely(bytes > CHEAP_UNDO_BYTES))
			saver_charge(&scheduler->saver, lp, &running_entry(scheduler)->registers, bytes);
	} else if(unlikely(version == CODE_TRACKED) && rewarp_unseen_write) {
		scheduler->counters.unseen_writes++;
		lp->heap.unmarked_writes = true;
	}
}

/* The way of an event that is not quick to prepare. Its LP's policy may want it timed. */
static __attribute__((noinline)) void execute_slowly(struct scheduler *scheduler, struct lp *lp, struct event *event)
{
	const enum code_version version = prepare_slowly(scheduler, lp, event);
	const uint64_t start = lp->logs.newest && lp->tuning->plan.times_events ? ticks_now() : 0;
	execute(scheduler, lp, event, version);
	if(start)
		logger_note_event(&scheduler->logger, lp, stopwatch_ticks_since(&scheduler->rank->stopwatch, start));
}

/* Undoes a few of the last events. None is forced twice, so the run advances even at probability 1. */
static void force_rollback(struct scheduler *scheduler)
{
	if((double)roll_dice(&scheduler->forcing.dice) * 0x1p-64 >= scheduler->rank->settings.force_rollback)
		return;
	uint64_t wanted = 1 + roll_dice(&scheduler->forcing.dice) % MOST_FORCED_EVENTS;
	for(uint64_t place = scheduler->journal.tail; wanted && place > scheduler->journal.head;) {
		const struct journal_entry *entry = journal_at(&scheduler->journal, --place);
		if(entry_kind(entry) == ENTRY_UNDONE)
			continue;
		if(entry->event->status & EVENT_WAS_FORCED || place < scheduler->forcing.reported_tail)
			break;
		entry->event->status |= EVENT_WAS_FORCED;
		rollback_event(scheduler, entry->event);
		wanted--;
	}
}

/* What an event has put in the undo log costs as much as those bytes would in a log. */
static void charge_for_saving(uint64_t saved_before, uint64_t faults_before)
{
	emulator_charge(COST_FAULT, tracking_costs.faults - faults_before, 0);
	emulator_charge(COST_LOG, 0, undo_log_bytes() - saved_before);
}

static bool observes_every_event(const struct settings *settings)
{
	return settings->oracle || settings->heuristic || settings->force_rollback > 0 || settings->stated.is_given;
}

/* The way of an event that is timed, validated, shown to a heuristic or perhaps undone on purpose. */
static __attribute__((noinline)) void execute_observed(struct scheduler *scheduler, struct lp *lp, struct event *event)
{
	const struct settings *settings = &scheduler->rank->settings;
	const struct stopwatch *stopwatch = &scheduler->rank->stopwatch;
	const uint64_t saved = undo_log_bytes(), faults = tracking_costs.faults;
	uint64_t start = ticks_now();
	const enum code_version version = prepare(scheduler, lp, event);
	const uint64_t log_ticks = stopwatch_ticks_since(stopwatch, start);
	if(settings->oracle)
		validation_before_event(&scheduler->validator, lp, event, running_entry(scheduler)->undo);
	start = ticks_now();
	execute(scheduler, lp, event, version);
	if(settings->stated.is_given) {
		scheduler_charge_handler(scheduler, version);
		charge_for_saving(lp->logs.newest ? undo_log_bytes() : saved, faults);
	}
	sampler_note(&scheduler->sampler, &scheduler->logger, lp, log_ticks, stopwatch_ticks_since(stopwatch, start));
	if(settings->oracle)
		validation_after_event(&scheduler->validator, lp, event);
	if(settings->heuristic)
		sync_after_event(&scheduler->sync, event);
	if(settings->force_rollback > 0)
		force_rollback(scheduler);
	if(observes_every_event(settings))
		scheduler->logger.until_sample = 0;
}

/* An event before this time may run without a closer look. */
static double limit_for(struct scheduler *scheduler, double edge)
{
	if(scheduler->rank->settings.heuristic || bound_stock)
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
	if(queue_has_parked(&scheduler->queue, event, scheduler->gvt.moment) &&
	   lp->position == scheduler->queue.parked.position)
		return HALT_IDLE;
	if(event == scheduler->queue.parked.event)
		queue_unpark(&scheduler->queue);
	if(event->time >= scheduler->rank->orders.stop)
		return HALT_IDLE;
	if(!moment_before(scheduler->gvt.moment, moment_of(event)))
		return HALT_STRIDE; /* GVT waits for it */
	if(event->time >= edge)
		return HALT_WINDOW;
	if(bound_stock && !packets_are_ready_for(event, lp->id, scheduler->gvt.moment))
		return HALT_DOUBT;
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
	journal_reserve(&scheduler->journal, budget);
	running.mode = MODE_SPECULATIVE;

	enum halt halt = HALT_STRIDE;
	while(budget) {
		struct event *event = queue_front(&scheduler->queue);
		if(unlikely(!event))
			return HALT_IDLE;
		if(unlikely(event->time >= limit) && (halt = judge(scheduler, event, edge)) != HALT_STRIDE)
			break;
		struct lp *lp = &scheduler->lps[event->receiver];
		if(unlikely(event->status & EVENT_IS_LATE) && rollback_for_straggler(scheduler, lp, event))
			continue;
		if(unlikely(lp->position == lp->alarm)) {
			queue_park(&scheduler->queue, event);
			return HALT_IDLE;
		}
		calendar_pop(&scheduler->queue.calendar);
		scheduler->latest = event->time > scheduler->latest ? event->time : scheduler->latest;
		budget--;

		if(unlikely(--scheduler->logger.until_sample < 0))
			execute_observed(scheduler, lp, event);
		else if(likely(is_quick_to_prepare(&scheduler->saver, lp)))
			execute(scheduler, lp, event, prepare(scheduler, lp, event));
		else
			execute_slowly(scheduler, lp, event);
	}
	return halt;
}

void speculate_recover(struct scheduler *scheduler)
{
	struct lp *lp = running.lp;
	struct event *event = running_entry(scheduler)->event;
	const enum incident_kind kind = running.incident.kind;
	running.lp = NULL;
	validation_abandon_event(&scheduler->validator);
	scheduler->sync.send_count = 0;
	if(rewarp_undo.heap)
		saver_end_stores(&scheduler->saver);
	lp->heap.unmarked_writes = true; /* it may have stopped between a store and its mark */
	scheduler->counters.failed +=
	    kind != INCIDENT_IRREVOCABLE && kind != INCIDENT_SHARED && kind != INCIDENT_OVERFLOW;
	const struct moment awaited = commons_abandon_event(scheduler);
	rollback_event(scheduler, event);
	if(kind == INCIDENT_OVERFLOW) {
		lp->avoids_stores = true;
		return;
	}
	queue_park(&scheduler->queue, event);
	scheduler->queue.parked.awaited = awaited;
}

static void take_first_log(struct event_ref ref, void *context)
{
	struct scheduler *scheduler = context;
	struct lp *lp = &scheduler->lps[ref.event->receiver];
	if(!(ref.event->status & EVENT_CANCELLED) && ref.time < scheduler->rank->end_time && !lp->logs.newest &&
	   heap_image_bytes(&lp->heap) >= SLOW_LOG_BYTES) {
		saver_hand_over(&scheduler->logger, lp);
		logger_take_ahead(&scheduler->logger, lp);
	}
}

void speculate_begin(struct scheduler *scheduler)
{
	const struct calendar *calendar = &scheduler->queue.calendar;
	if(!scheduler->saver.saves_stores &&
	   heap_region.used / SLOW_LOG_BYTES > calendar_count(calendar) / EVENTS_PER_SLOW_LOG)
		calendar_each(calendar, take_first_log, scheduler);
}
