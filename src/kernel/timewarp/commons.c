#include "kernel/timewarp/commons.h"

#include "kernel/sharing/ending.h"
#include "kernel/sharing/listener.h"
#include "kernel/sharing/shortcuts.h"

static void await_next_event(struct scheduler *scheduler)
{
	draft_clear(&scheduler->mirror.draft);
	rewritten_callbacks = 0; /* it may have left one by a jump */
	scheduler->stock.event++;
	scheduler->stock.awaited = NEVER;
}

/* A replay repeats only events that have changed nothing of their own, and their other updates are on record. */
static void finish_event(struct caller *caller, struct lp *lp)
{
	struct scheduler *scheduler = (struct scheduler *)((char *)caller - offsetof(struct scheduler, caller));
	struct draft *draft = &scheduler->mirror.draft;
	scheduler->counters.with_grants += mirror_has_grants(&scheduler->mirror);
	mirror_finish_event(&scheduler->mirror);
	if(draft->forbids_replay)
		logger_end_interval(lp);
	if(running.mode != MODE_REPLAY && !draft_is_empty(draft)) {
		updates_record(&scheduler->updates, draft, running.event, scheduler->journal.tail - 1);
		scheduler->counters.with_updates++;
		scheduler->counters.bulk_bytes += draft->next - draft->start + draft->leftover_bytes;
	}
	await_next_event(scheduler);
}

void commons_enter_thread(struct scheduler *scheduler)
{
	bound_mirror = &scheduler->mirror;
	scheduler->caller.finish_event = finish_event;
	scheduler->stock.draft = &scheduler->mirror.draft;
	scheduler->stock.gvt = &scheduler->gvt.moment;
	scheduler->stock.event = (uint64_t)scheduler->channels.self << 48;
	if(scheduler->channels.self == scheduler->rank->first_worker)
		patches_listener = (struct listener){listener_answer, shortcut_for};
	await_next_event(scheduler);
}

void commons_resume(struct scheduler *scheduler, uint32_t thread, uint32_t claims_dropped)
{
	const bool is_outdated = scheduler->claims_dropped != claims_dropped;
	scheduler->claims_dropped = claims_dropped;
	scheduler->updates.reals.worker = thread;
	scheduler->caller.mirrors = hidden.is_concealed || packets_do_travel();
	bound_stock = packets_do_travel() ? &scheduler->stock : NULL;
	rewarp_access.filter = scheduler->rank->orders.guards ? packets_filter : access_save_quickly;
	if(is_outdated)
		queue_unpark(&scheduler->queue);
	if(is_outdated || scheduler->caller.mirrors)
		mirror_resume(&scheduler->mirror, thread, is_outdated);
}

void commons_pause(struct scheduler *scheduler)
{
	scheduler->caller.mirrors = false;
	updates_settle(&scheduler->updates, &scheduler->stock);
	backlog_help_to_sort(scheduler->rank->backlog);
	bound_stock = NULL;
}

struct moment commons_abandon_event(struct scheduler *scheduler)
{
	const struct moment awaited = scheduler->stock.awaited;
	mirror_abandon_event(&scheduler->mirror, &running.incident);
	updates_undo_draft(&scheduler->mirror.draft, &scheduler->stock);
	await_next_event(scheduler);
	return awaited;
}
