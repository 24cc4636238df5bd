#include "kernel/timewarp/scheduler.h"

#include "alloc/poison.h"
#include "kernel/emulation/emulator.h"
#include "kernel/sharing/ending.h"

/* In events. A wider window than the first outgrows the cache; between ranks, GVT is slow enough to need one. */
enum { WIDEST_WINDOW = 4096, WIDEST_WINDOW_WITH_RANKS = 8192, WIDEST_FIXED_WINDOW = 65536 };

static struct window first_window(const struct rank *rank)
{
	const uint32_t widest = rank->placement.ranks > 1 ? WIDEST_WINDOW_WITH_RANKS : WIDEST_WINDOW;
	const bool is_fixed = rank->settings.window > 0;
	return window_start(is_fixed ? WIDEST_FIXED_WINDOW : widest, is_fixed, rank->orders.byte_budget);
}

void scheduler_forget(struct scheduler *scheduler, struct lp *lp)
{
	if(lp->logs.oldest)
		queue_collect_fossils(&scheduler->queue, lp->newest, lp->position - lp->logs.oldest->position);
	logger_forget(&scheduler->logger, lp);
}

void scheduler_forget_all(struct scheduler *scheduler)
{
	for(uint32_t i = 0; i < scheduler->slots.count; i++)
		scheduler_forget(scheduler, &scheduler->lps[scheduler->slots.first + i]);
}

static void forget_for_caller(struct caller *caller, struct lp *lp)
{
	scheduler_forget((struct scheduler *)((char *)caller - offsetof(struct scheduler, caller)), lp);
}

void scheduler_start(struct scheduler *scheduler, const struct rank *rank, uint32_t thread, struct gateway *gateway)
{
	const struct settings *settings = &rank->settings;
	const uint32_t worker = rank->first_worker + thread;
	const bool has_ranks = rank->placement.ranks > 1;
	const bool needs_marks = !settings->tracker->watches_pages && !settings->manual_marks;
	const uint64_t seed = settings->seed * MOST_THREADS + worker;
	struct counters *counters = &scheduler->counters;

	scheduler->rank = rank;
	scheduler->lps = rank->lps;
	scheduler->plain_receivers =
	    rank->placement.circular || settings->heuristic || poison_has_memcheck() ? 0 : rank->placement.lps;
	scheduler->logger = (struct logger){
	    .counters = counters, .rules = &rank->log_rules, .store.logs_chunks = settings->grain == GRAIN_CHUNK};
	saver_start(&scheduler->saver, &rank->log_rules, needs_marks && !settings->grain, counters);
	journal_start(&scheduler->journal);
	queue_start(&scheduler->queue, rank->lps);
	channels_start(&scheduler->channels, worker, rank->placement.workers, rank->mailboxes, &scheduler->journal);
	scheduler->gvt = (struct gvt){
	    .has_ranks = has_ranks, .board = rank->gvt_board, .thread = thread, .gateway = has_ranks ? gateway : NULL};
	scheduler->window = first_window(rank);
	scheduler->output =
	    (struct output){.outlet = rank->outlet, .journal = &scheduler->journal, .counters = counters};
	scheduler->caller = (struct caller){
	    .code = model_code_of(&rank->model, needs_marks),
	    .upcoming = &scheduler->queue.calendar,
	    .counters = counters,
	    .finale = rank->finale,
	    .sharing = rank->sharing,
	    .forget_logs = forget_for_caller,
	};
	caller_start(&scheduler->caller);

	scheduler->sync = (struct sync){.board = rank->sync_board, .thread = thread, .counters = counters};
	scheduler->validator = (struct validator){.counters = counters, .logger = &scheduler->logger};
	scheduler->forcing.dice = seed;
	sampler_start(&scheduler->sampler, &rank->lps[rank->slots.first], rank->slots.count, ~seed);
	scheduler->slots = placement_slots_of(&rank->placement, worker, 1);
}

static void leave_for_overflow(void)
{
	handler_escape(INCIDENT_OVERFLOW);
}

void scheduler_enter_thread(struct scheduler *scheduler)
{
	undo_log_start(&scheduler->logger.store.pool, leave_for_overflow);
}

static void destroy_all_but_pools(struct scheduler *scheduler)
{
	queue_destroy(&scheduler->queue);
	channels_destroy(&scheduler->channels);
	caller_destroy(&scheduler->caller);
	mirror_destroy(&scheduler->mirror);
	updates_destroy(&scheduler->updates);
	oracle_destroy(&scheduler->validator.oracle);
	free(scheduler->journal.entries);
	free(scheduler->output.committed.bytes);
	free(scheduler->doomed.events);
	free(scheduler->replay.events);
	free(scheduler->sync.sends);
}

void schedulers_destroy(struct scheduler *schedulers, uint32_t count)
{
	for(uint32_t i = 0; i < count; i++)
		destroy_all_but_pools(&schedulers[i]);
	for(uint32_t i = 0; i < count; i++) {
		pool_destroy(&schedulers[i].queue.pool);
		log_store_destroy(&schedulers[i].logger.store);
	}
}

void scheduler_take_place(struct scheduler *scheduler)
{
	const struct slots before = scheduler->slots;
	scheduler->slots = placement_slots_of(&scheduler->rank->placement, scheduler->channels.self, 1);
	for(uint32_t slot = scheduler->slots.first; slots_contain(scheduler->slots, slot); slot++)
		if(!slots_contain(before, slot))
			scheduler->lps[slot].last_place = 0; /* it was in another journal */
}

void scheduler_resume(struct scheduler *scheduler, struct moment gvt, uint64_t round)
{
	scheduler->gvt.moment = gvt;
	scheduler->gvt.round = round;
	scheduler->channels.earliest_sent = NEVER;
	scheduler->latest = 0;
	scheduler->sampler.sampled_at = scheduler->counters.executed;
	scheduler->is_summoned = false;
	if(scheduler->sync.board)
		sync_resume(&scheduler->sync, queue_front(&scheduler->queue));
	saver_resume(&scheduler->saver, scheduler->rank->orders.guards);
	scheduler->lookahead = scheduler->rank->settings.conservative ? scheduler->rank->settings.lookahead : 0;
}

/* Under a page tracker or with manual marks, the tracked version is the plain one. */
void scheduler_charge_handler(const struct scheduler *scheduler, enum code_version version)
{
	const event_handler *handlers = scheduler->caller.code.handlers;
	emulator_charge(COST_EVENT, 1, 0);
	emulator_charge(COST_TRACKING, handlers[version] != handlers[CODE_PLAIN], 0);
}
