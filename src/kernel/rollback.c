#include "kernel/rollback.h"

#include "alloc/memory.h"
#include "kernel/handler.h"
#include "kernel/logging.h"
#include "kernel/post.h"
#include "kernel/validation.h"
#include "tracking/rewritten.h"
#include "tracking/ticks.h"

static void append(struct event_list *list, struct event *event)
{
	MEMORY_RESERVE(list->events, list->count, list->capacity);
	list->events[list->count++] = event;
}

/* An executed event is undone later, so that a long cascade needs no deep recursion. */
static void doom(struct worker *worker, struct event *event)
{
	event->status |= EVENT_CANCELLED;
	worker->cancelled_count++;
	if(event == worker->parked.event)
		worker->parked.event = NULL;
	if(event->status & EVENT_EXECUTED)
		append(&worker->doomed, event);
}

static void undo(struct worker *worker, struct event *event)
{
	struct journal *journal = &worker->journal;
	uint64_t place = journal_place_of(journal, event);
	do {
		const uint64_t entry = *journal_at(journal, place);
		if(entry_kind(entry) == ENTRY_LOCAL_SEND)
			doom(worker, entry_subject(entry));
		else if(entry_kind(entry) == ENTRY_REMOTE_SEND)
			post_cancel(worker, entry_worker(entry), entry_number(entry), moment_of(event));
		else if(entry_kind(entry) == ENTRY_OUTPUT)
			free(entry_subject(entry));
		*journal_at(journal, place++) = ENTRY_UNDONE;
	} while(place < journal->tail && entry_kind(*journal_at(journal, place)) > ENTRY_EXECUTED);

	worker->counters.wrong_decisions += (event->status & EVENT_WAS_GUESSED) != 0;
	event->status &= EVENT_CANCELLED | EVENT_WAS_FORCED;
	calendar_push(&worker->calendar, event);
}

/* Returns how many events it undid: all of the LP's that do not sort before `key`. */
static uint64_t unwind_history(struct worker *worker, struct lp *lp, const struct event *key)
{
	const uint64_t position = lp->position;
	while(lp->position > lp->committed && !event_before(lp->newest, key)) {
		struct event *event = lp->newest;
		lp->newest = event->link;
		lp->position--;
		undo(worker, event);
	}
	return position - lp->position;
}

static void replay_events(struct worker *worker, void *context)
{
	struct lp *lp = context;
	while(worker->replay.count) {
		worker->counters.replayed++;
		handler_call(worker, worker->handlers[lp->heap.tracked], lp,
		             worker->replay.events[--worker->replay.count]);
	}
}

/* Runs the LP's last `count` events again. */
static void coast_forward(struct worker *worker, struct lp *lp, uint64_t count)
{
	worker->replay.count = 0;
	for(struct event *event = lp->newest; worker->replay.count < count; event = event->link)
		append(&worker->replay, event);

	const enum mode mode = running.mode;
	running.mode = MODE_REPLAY;
	if(!handler_try(replay_events, worker, lp))
		handler_end_run(worker);
	running.lp = NULL;
	running.mode = mode;
	lp->heap.unmarked_writes |= rewarp_unseen_write;
	rewarp_unseen_write = false;
}

/* Undoes every event of `lp` from `key` on. */
static bool roll_back(struct worker *worker, struct lp *lp, const struct event *key)
{
	const uint64_t undone = unwind_history(worker, lp, key);
	if(!undone)
		return false;
	const uint64_t coasted = lp->position - logging_restore(worker, lp);
	if(worker->run->settings.oracle)
		validation_check_logs(worker, lp, key);
	const uint64_t start = ticks_now();
	if(coasted)
		coast_forward(worker, lp, coasted);
	const uint64_t ticks = ticks_now() - start;

	lp->now = lp->position > lp->committed ? lp->newest->time : -1;
	if(worker->parked.event && &worker->lps[worker->parked.event->receiver] == lp)
		worker->parked.event = NULL;
	worker->counters.rollbacks++;
	worker->counters.undone += undone;
	worker->counters.coasting_time += ticks;
	if(lp->tuning) {
		struct log_observation *seen = &lp->tuning->seen;
		seen->rollbacks++;
		seen->undone += undone;
		seen->replayed += coasted;
		logging_add_cost(worker, &seen->coast_forward, ticks, 0);
	}
	return true;
}

static void undo_doomed(struct worker *worker)
{
	while(worker->doomed.count) {
		const struct event *event = worker->doomed.events[--worker->doomed.count];
		if(event->status & EVENT_EXECUTED)
			roll_back(worker, &worker->lps[event->receiver], event);
	}
}

bool rollback_for_straggler(struct worker *worker, struct lp *lp, const struct event *straggler)
{
	const bool undid = roll_back(worker, lp, straggler);
	undo_doomed(worker);
	return undid;
}

void rollback_event(struct worker *worker, struct event *event)
{
	rollback_for_straggler(worker, &worker->lps[event->receiver], event);
}

void rollback_all_after(struct worker *worker, const struct event *frontier)
{
	for(uint64_t place = worker->journal.head; place < worker->journal.tail; place++) {
		const uint64_t entry = *journal_at(&worker->journal, place);
		const struct event *event = entry_subject(entry);
		if(entry_kind(entry) == ENTRY_EXECUTED && event_before(frontier, event))
			roll_back(worker, &worker->lps[event->receiver], frontier);
	}
	undo_doomed(worker);
	worker->latest = frontier->time;
}

void rollback_cancel(struct worker *worker, struct event *event)
{
	doom(worker, event);
	undo_doomed(worker);
}

/* An interval's events and its log stay until no rollback can coast through them. That is when the next interval has
 * a committed event; or, if the next log is full anyway, as soon as its own last event commits. */
static inline void commit(struct worker *worker, struct event *event)
{
	struct lp *lp = &worker->lps[event->receiver];
	worker->counters.digest += lp_digest_of(lp, event);
	worker->last_committed = event->time > worker->last_committed ? event->time : worker->last_committed;
	lp->committed++;
	if(event->status & EVENT_OPENS_INTERVAL)
		fossils_add(&worker->fossils, &worker->store.pool, event->link, logging_prune(worker, lp));
	if(event->status & EVENT_CLOSES_INTERVAL) {
		fossils_add(&worker->fossils, &worker->store.pool, event, lp->committed - lp->logs.oldest->position);
		do
			log_drop_oldest(&lp->logs, &worker->store);
		while(unlikely(lp->logs.oldest && lp->logs.oldest->position < lp->committed));
	}
}

void commit_before(struct worker *worker, struct moment gvt)
{
	const struct journal journal = worker->journal;
	uint64_t place = journal.head, committed = 0;
	for(; place < journal.tail; place++) {
		const uint64_t entry = *journal_at(&journal, place);
		prefetch(entry_subject(*journal_at(&journal, place + 12)));
		if(entry_kind(entry) == ENTRY_EXECUTED) {
			struct event *event = entry_subject(entry);
			if(unlikely(event->time >= gvt.time) && !moment_before(moment_of(event), gvt))
				break;
			commit(worker, event);
			committed++;
		} else if(unlikely(entry_kind(entry) == ENTRY_OUTPUT)) {
			output_commit(worker, entry_subject(entry));
		}
	}
	worker->journal.head = place;
	worker->counters.committed += committed;
}
