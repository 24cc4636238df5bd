#include "kernel/timewarp/rollback.h"

#include "alloc/memory.h"
#include "kernel/emulation/emulator.h"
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

struct undoing {
	struct scheduler *scheduler;
	const struct event *event;
};

static void undo_note(uint64_t note, void *context)
{
	const struct undoing *undoing = context;
	struct scheduler *scheduler = undoing->scheduler;
	if(note_kind(note) == NOTE_LOCAL_SEND) {
		doom(scheduler, note_subject(note));
	} else if(note_kind(note) == NOTE_REMOTE_SEND) {
		channels_cancel(&scheduler->channels, note_worker(note), note_number(note), moment_of(undoing->event));
		scheduler->counters.anti_messages++;
	} else if(note_kind(note) == NOTE_UPDATES) {
		updates_undo(&scheduler->updates, note_subject(note), &scheduler->stock);
	} else {
		output_undo(note_subject(note));
	}
}

/* An LP's logged events come after its others, so its first log holds the state that those left. */
static void leave_logs(struct scheduler *scheduler, struct lp *lp)
{
	logger_restore(&scheduler->logger, lp);
	logger_forget(&scheduler->logger, lp);
}

/* Undoes the LP's last event. The state of a logged one is left for the caller to restore. */
static void undo_last(struct scheduler *scheduler, struct lp *lp)
{
	struct journal *journal = &scheduler->journal;
	const struct journal_entry *entry = journal_last_of(journal, lp);
	struct event *event = entry->event;
	const bool is_logged = entry_kind(entry) == ENTRY_LOGGED;
	if(!is_logged && lp->logs.newest)
		leave_logs(scheduler, lp);
	undo_log_rewind(entry->undo, journal_undo_at(journal, lp->last_place + 1), is_logged ? NULL : &lp->heap,
	                undo_note, &(struct undoing){scheduler, event});
	if(is_logged) {
		lp->newest = event->link;
		lp->tuning->last_time = entry->logged.last_time;
	} else {
		lp->registers = entry->registers;
	}
	journal_strike_last_of(journal, lp);

	lp->position--;
	scheduler->counters.digest -= lp_digest_of(lp, event);
	scheduler->counters.wrong_decisions += (event->status & EVENT_WAS_GUESSED) != 0;
	event->status = (event->status & (EVENT_CANCELLED | EVENT_WAS_FORCED)) | EVENT_IS_LATE;
	calendar_push(&scheduler->queue.calendar, event);
}

/* Returns how many events it undid: all of the LP's that do not sort before `key`. */
static uint64_t unwind_history(struct scheduler *scheduler, struct lp *lp, const struct event *key)
{
	const uint64_t position = lp->position;
	const struct journal_entry *last;
	while((last = journal_last_of(&scheduler->journal, lp)) && last->time >= key->time &&
	      !event_before(last->event, key))
		undo_last(scheduler, lp);
	return position - lp->position;
}

static void replay_events(void *context)
{
	struct scheduler *scheduler = context;
	while(scheduler->replay.count) {
		const struct event *event = scheduler->replay.events[--scheduler->replay.count];
		struct lp *lp = &scheduler->lps[event->receiver];
		scheduler->counters.replayed++;
		const enum code_version version = lp->heap.tracked ? CODE_TRACKED : CODE_PLAIN;
		handler_call(&scheduler->caller, version, lp, event);
		if(emulating)
			scheduler_charge_handler(scheduler, version);
	}
}

/* Runs the LP's last `count` events again. */
static void coast_forward(struct scheduler *scheduler, struct lp *lp, uint64_t count)
{
	scheduler->replay.count = 0;
	for(struct event *event = lp->newest; scheduler->replay.count < count; event = event->link)
		append(&scheduler->replay, event);

	const enum mode mode = running.mode;
	const uint64_t quick_count = running.quick_count;
	running.quick_count = 0;
	running.mode = MODE_REPLAY;
	rewarp_unseen_write = false;
	if(!handler_try(replay_events, scheduler))
		handler_end_run();
	running.lp = NULL;
	running.mode = mode;
	running.quick_count = quick_count;
	lp->heap.unmarked_writes |= rewarp_unseen_write;
}

static void restore_from_logs(struct scheduler *scheduler, struct lp *lp, const struct event *key, uint64_t undone)
{
	const uint64_t coasted = lp->position - logger_restore(&scheduler->logger, lp);
	if(scheduler->rank->settings.oracle)
		validation_check_logs(&scheduler->validator, lp, key);
	const uint64_t start = ticks_now();
	if(coasted)
		coast_forward(scheduler, lp, coasted);
	const uint64_t ticks = ticks_now() - start;
	scheduler->counters.coasting_time += ticks;
	logger_note_rollback(lp, undone);
	logger_note_replay(&scheduler->logger, lp, coasted, ticks);
}

/* Undoes every event of `lp` from `key` on. */
static bool roll_back(struct scheduler *scheduler, struct lp *lp, const struct event *key)
{
	const uint64_t undone = unwind_history(scheduler, lp, key);
	if(!undone)
		return false;
	if(lp->logs.newest)
		restore_from_logs(scheduler, lp, key, undone);
	else if(emulating)
		emulator_charge(COST_RESTORE, 1, 0);
	if(scheduler->queue.parked.event && &scheduler->lps[scheduler->queue.parked.event->receiver] == lp)
		queue_unpark(&scheduler->queue);
	scheduler->counters.rollbacks++;
	scheduler->counters.undone += undone;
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
		const struct journal_entry *entry = journal_at(&scheduler->journal, place);
		if(entry->time >= frontier->time && event_before(frontier, entry->event))
			roll_back(scheduler, &scheduler->lps[entry->event->receiver], frontier);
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
static void commit_logged(struct scheduler *scheduler, struct event *event, uint64_t committed)
{
	struct lp *lp = &scheduler->lps[event->receiver];
	lp->tuning->seen.committed++;
	if(event->status & EVENT_OPENS_INTERVAL)
		queue_collect_fossils(&scheduler->queue, event->link, logger_prune(&scheduler->logger, lp, committed));
	if(event->status & EVENT_CLOSES_INTERVAL) {
		queue_collect_fossils(&scheduler->queue, event, committed - lp->logs.oldest->position);
		do
			log_drop_oldest(&lp->logs, &scheduler->logger.store);
		while(unlikely(lp->logs.oldest && lp->logs.oldest->position < committed));
	}
}

static __attribute__((noinline)) void commit_slowly(struct scheduler *scheduler, uint64_t place)
{
	const struct journal_entry *entry = journal_at(&scheduler->journal, place);
	if(entry_kind(entry) == ENTRY_LOGGED) {
		prefetch(journal_at(&scheduler->journal, place + 6)->event);
		commit_logged(scheduler, entry->event, entry->logged.position + 1);
	} else if(entry_kind(entry) == ENTRY_LARGE) {
		event_free(&scheduler->queue.pool, entry->event);
	} else {
		scheduler->counters.committed--;
	}
}

/* Most events only return to their free list, where the next sends find them in the cache. */
void commit_before(struct scheduler *scheduler, struct moment gvt)
{
	const struct journal journal = scheduler->journal;
	double latest = scheduler->last_committed;
	uint64_t place = journal.head;
	for(; place < journal.tail; place++) {
		const struct journal_entry *entry = journal_at(&journal, place);
		if(unlikely(entry->time >= gvt.time) && !moment_before(moment_of(entry->event), gvt))
			break;
		latest = entry->time > latest ? entry->time : latest;
		if(likely(entry_kind(entry) > ENTRY_LARGE))
			pool_give_to_class(&scheduler->queue.pool, entry->event, entry_kind(entry));
		else
			commit_slowly(scheduler, place);
	}
	scheduler->last_committed = latest;
	scheduler->counters.committed += place - journal.head;
	scheduler->journal.head = place;
	undo_log_trim(journal_undo_at(&journal, place));
	output_commit(&scheduler->output);
	if(unlikely(scheduler->updates.oldest))
		updates_commit(&scheduler->updates, place, &scheduler->stock);
}
