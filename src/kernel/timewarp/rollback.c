#include "kernel/timewarp/rollback.h"

#include "alloc/memory.h"
#include "tracking/rewritten.h"

static void append(struct event_list *list, struct event *event)
{
	MEMORY_RESERVE(list->events, list->count, list->capacity);
	list->events[list->count++] = event;
}

/* An executed event is undone later, so that a long cascade needs no deep recursion. */
static void doom(struct scheduler *scheduler, struct event *event)
{
	queue_cancel(&scheduler->queue, event);
	if(event->status & EVENT_EXECUTED)
		append(&scheduler->doomed, event);
}

static void cancel_message(struct scheduler *scheduler, uint64_t entry, const struct event *sender)
{
	channels_cancel(&scheduler->channels, entry_worker(entry), entry_number(entry), moment_of(sender));
	scheduler->counters.anti_messages++;
}

static void undo(struct scheduler *scheduler, struct event *event)
{
	struct journal *journal = &scheduler->journal;
	uint64_t place = journal_place_of(journal, event);
	do {
		const uint64_t entry = *journal_at(journal, place);
		if(entry_kind(entry) == ENTRY_LOCAL_SEND)
			doom(scheduler, entry_subject(entry));
		else if(entry_kind(entry) == ENTRY_REMOTE_SEND)
			cancel_message(scheduler, entry, event);
		else if(entry_kind(entry) == ENTRY_OUTPUT)
			free(entry_subject(entry));
		*journal_at(journal, place++) = ENTRY_UNDONE;
	} while(place < journal->tail && entry_kind(*journal_at(journal, place)) > ENTRY_EXECUTED);

	scheduler->counters.wrong_decisions += (event->status & EVENT_WAS_GUESSED) != 0;
	event->status &= EVENT_CANCELLED | EVENT_WAS_FORCED;
	calendar_push(&scheduler->queue.calendar, event);
}

/* Returns how many events it undid: all of the LP's that do not sort before `key`. */
static uint64_t unwind_history(struct scheduler *scheduler, struct lp *lp, const struct event *key)
{
	const uint64_t position = lp->position;
	while(lp->position > lp->committed && !event_before(lp->newest, key)) {
		struct event *event = lp->newest;
		lp->newest = event->link;
		lp->position--;
		undo(scheduler, event);
	}
	return position - lp->position;
}

static void replay_events(void *context)
{
	struct scheduler *scheduler = context;
	while(scheduler->replay.count) {
		const struct event *event = scheduler->replay.events[--scheduler->replay.count];
		struct lp *lp = &scheduler->lps[event->receiver];
		scheduler->counters.replayed++;
		handler_call(&scheduler->caller, lp->heap.tracked ? CODE_TRACKED : CODE_PLAIN, lp, event);
	}
}

/* Runs the LP's last `count` events again. */
static void coast_forward(struct scheduler *scheduler, struct lp *lp, uint64_t count)
{
	scheduler->replay.count = 0;
	for(struct event *event = lp->newest; scheduler->replay.count < count; event = event->link)
		append(&scheduler->replay, event);

	const enum mode mode = running.mode;
	running.mode = MODE_REPLAY;
	if(!handler_try(replay_events, scheduler))
		handler_end_run();
	running.lp = NULL;
	running.mode = mode;
	lp->heap.unmarked_writes |= rewarp_unseen_write;
	rewarp_unseen_write = false;
}

/* Undoes every event of `lp` from `key` on. */
static bool roll_back(struct scheduler *scheduler, struct lp *lp, const struct event *key)
{
	const uint64_t undone = unwind_history(scheduler, lp, key);
	if(!undone)
		return false;
	const uint64_t coasted = lp->position - logger_restore(&scheduler->logger, lp);
	if(scheduler->rank->settings.oracle)
		validation_check_logs(&scheduler->validator, lp, key);
	const uint64_t start = ticks_now();
	if(coasted)
		coast_forward(scheduler, lp, coasted);
	const uint64_t ticks = ticks_now() - start;

	lp->now = lp->position > lp->committed ? lp->newest->time : -1;
	if(scheduler->queue.parked.event && &scheduler->lps[scheduler->queue.parked.event->receiver] == lp)
		queue_unpark(&scheduler->queue);
	scheduler->counters.rollbacks++;
	scheduler->counters.undone += undone;
	scheduler->counters.coasting_time += ticks;
	if(lp->tuning) {
		logger_note_rollback(lp, undone);
		logger_note_replay(&scheduler->logger, lp, coasted, ticks);
	}
	return true;
}

static void undo_doomed(struct scheduler *scheduler)
{
	while(scheduler->doomed.count) {
		const struct event *event = scheduler->doomed.events[--scheduler->doomed.count];
		if(event->status & EVENT_EXECUTED)
			roll_back(scheduler, &scheduler->lps[event->receiver], event);
	}
}

bool rollback_for_straggler(struct scheduler *scheduler, struct lp *lp, const struct event *straggler)
{
	const bool undid = roll_back(scheduler, lp, straggler);
	undo_doomed(scheduler);
	return undid;
}

void rollback_event(struct scheduler *scheduler, struct event *event)
{
	rollback_for_straggler(scheduler, &scheduler->lps[event->receiver], event);
}

void rollback_all_after(struct scheduler *scheduler, const struct event *frontier)
{
	for(uint64_t place = scheduler->journal.head; place < scheduler->journal.tail; place++) {
		const uint64_t entry = *journal_at(&scheduler->journal, place);
		const struct event *event = entry_subject(entry);
		if(entry_kind(entry) == ENTRY_EXECUTED && event_before(frontier, event))
			roll_back(scheduler, &scheduler->lps[event->receiver], frontier);
	}
	undo_doomed(scheduler);
	scheduler->latest = frontier->time;
}

void rollback_cancel(struct scheduler *scheduler, struct event *event)
{
	doom(scheduler, event);
	undo_doomed(scheduler);
}

/* An interval's events and its log stay until no rollback can coast through them. That is when the next interval has
 * a committed event; or, if the next log is full anyway, as soon as its own last event commits. */
static inline void commit(struct scheduler *scheduler, struct event *event)
{
	struct lp *lp = &scheduler->lps[event->receiver];
	scheduler->counters.digest += lp_digest_of(lp, event);
	scheduler->last_committed = event->time > scheduler->last_committed ? event->time : scheduler->last_committed;
	lp->committed++;
	if(event->status & EVENT_OPENS_INTERVAL)
		queue_collect_fossils(&scheduler->queue, event->link,
		                      logger_prune(&scheduler->logger, lp, lp->committed));
	if(event->status & EVENT_CLOSES_INTERVAL) {
		queue_collect_fossils(&scheduler->queue, event, lp->committed - lp->logs.oldest->position);
		do
			log_drop_oldest(&lp->logs, &scheduler->logger.store);
		while(unlikely(lp->logs.oldest && lp->logs.oldest->position < lp->committed));
	}
}

void commit_before(struct scheduler *scheduler, struct moment gvt)
{
	const struct journal journal = scheduler->journal;
	uint64_t place = journal.head, committed = 0;
	for(; place < journal.tail; place++) {
		const uint64_t entry = *journal_at(&journal, place);
		prefetch(entry_subject(*journal_at(&journal, place + 12)));
		if(entry_kind(entry) == ENTRY_EXECUTED) {
			struct event *event = entry_subject(entry);
			if(unlikely(event->time >= gvt.time) && !moment_before(moment_of(event), gvt))
				break;
			commit(scheduler, event);
			committed++;
		} else if(unlikely(entry_kind(entry) == ENTRY_OUTPUT)) {
			output_commit(&scheduler->output, entry_subject(entry));
		}
	}
	scheduler->journal.head = place;
	scheduler->counters.committed += committed;
}
