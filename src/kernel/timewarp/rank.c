#include "kernel/timewarp/rank.h"

#include "alloc/memory.h"
#include "alloc/owners.h"
#include "kernel/emulation/emulator.h"
#include "kernel/logs/validation.h"
#include "kernel/settings/machine.h"
#include "kernel/settings/options.h"

#include <float.h>
#include <math.h>

/* Every rank has as many as rank 0. */
static void choose_workers(struct rank *rank, struct transport *transport)
{
	const struct settings *settings = &rank->settings;
	const uint32_t cores = machine_cores();
	const uint64_t most_lps = (settings->lps + transport->ranks - 1) / transport->ranks;
	uint64_t threads = settings->sequential ? 1 : settings->threads ? settings->threads : cores;
	threads = threads > most_lps ? most_lps : threads > MOST_THREADS ? MOST_THREADS : threads;
	rank->worker_count = threads ? threads : 1;
	transport->methods->broadcast(transport, &rank->worker_count, sizeof rank->worker_count, 0);
	rank->first_worker = transport->rank * rank->worker_count;
	rank->cores = settings->emulated_workers ? rank->worker_count : cores;
}

static void place_lps(struct rank *rank, uint32_t ranks)
{
	placement_start(&rank->placement, rank->settings.lps, ranks, rank->worker_count, rank->settings.circular);
	rank->slots = placement_slots_of(&rank->placement, rank->first_worker, rank->worker_count);
	const uintptr_t table = (uintptr_t)memory_map(rank->slots.count * sizeof(struct lp));
	rank->lps = (struct lp *)(table - rank->slots.first * sizeof(struct lp));
}

static void charge_for_log(bool is_restore, size_t bytes)
{
	emulator_charge(is_restore ? COST_RESTORE : COST_LOG, 1, bytes);
}

static void choose_log_rules(struct rank *rank)
{
	const struct settings *settings = &rank->settings;
	options_resolve_constants(settings, rank->policy_constants);
	rank->log_rules = (struct log_rules){
	    .tracker = settings->tracker,
	    .policy = settings_replace_policy(settings) ? &validation_policy : settings->policy,
	    .settings = {settings->fixed_interval, settings->seed, rank->policy_constants},
	    .stopwatch = &rank->stopwatch,
	    .charge = settings->emulated_workers ? charge_for_log : NULL,
	};
}

static bool must_speculate(const struct rank *rank)
{
	const struct settings *settings = &rank->settings;
	if(settings->conservative || settings->check)
		return false;
	return rank_has_company(rank) || rank_exercises_logs(rank) ||
	       (settings->pins_speculation && !settings->sequential);
}

static size_t mailboxes_size(const struct rank *rank)
{
	return sizeof(struct mailboxes) + rank->worker_count * sizeof(struct mailbox);
}

static void open_shared_places(struct rank *rank, struct transport *transport)
{
	const struct settings *settings = &rank->settings;
	rank->mailboxes = memory_map(mailboxes_size(rank));
	rank->mailboxes->first_worker = rank->first_worker;
	rank->mailboxes->count = rank->worker_count;
	rank->gvt_board = gvt_board_create(rank->worker_count);
	rank->sync_board =
	    sync_board_create(settings, rank->lps, rank->slots, rank->worker_count, transport->ranks > 1);
	rank->backlog = backlog_create(rank->worker_count);
	rank->finale = memory_zeroed(1, sizeof *rank->finale);
	rank->outlet = memory_zeroed(1, sizeof *rank->outlet);
	rank->outlet->shared_files = shared_files_open(transport);
	rank->outlet->progress =
	    (struct progress){.is_wanted = !settings->quiet && rank->number == 0, .end_time = settings->end_time};
}

void rank_start(struct rank *rank, const struct model *model, const struct settings *settings,
                struct transport *transport)
{
	*rank = (struct rank){.settings = *settings, .model = *model, .number = transport->rank};
	rank->end_time = settings->end_time > 0 ? fmin(settings->end_time, DBL_MAX) : INFINITY;
	rank->heritage = heritage_of_this_thread();
	choose_workers(rank, transport);
	place_lps(rank, transport->ranks);
	choose_log_rules(rank);
	open_shared_places(rank, transport);
	rank->orders.active_workers = rank->worker_count;
	rank->orders.speculates = must_speculate(rank);

	rank->sharing = memory_zeroed(1, sizeof *rank->sharing);
	*rank->sharing = (struct sharing){
	    .lps = &rank->lps[rank->slots.first],
	    .lp_count = rank->slots.count,
	    .has_other_ranks = transport->ranks > 1,
	    .is_exact = settings->watches_sharing && rank_is_uncertain(rank),
	};
}

void rank_destroy(struct rank *rank)
{
	struct lp *lps = &rank->lps[rank->slots.first];
	for(uint32_t i = 0; i < rank->slots.count; i++) {
		heap_abandon(&lps[i].heap);
		free(lps[i].tuning);
	}
	memory_unmap(lps, rank->slots.count * sizeof *lps);
	memory_unmap(rank->mailboxes, mailboxes_size(rank));
	gvt_board_destroy(rank->gvt_board);
	sync_board_destroy(rank->sync_board);
	shared_files_close(rank->outlet->shared_files);
	free(rank->outlet);
	backlog_destroy(rank->backlog);
	free(rank->finale);
	free(rank->sharing);
	free(rank->emulator);
	owners_stop();
	free(rank->placement.first_slot);
}
