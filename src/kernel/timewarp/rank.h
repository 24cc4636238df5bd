/* What all workers of one rank, which is one process of the run, read. They hold it const: only the leader changes it,
 * and only while they wait in a barrier. What they write to each other lies behind its pointers. */
#pragma once

#include "kernel/logs/logger.h"
#include "kernel/model/handler.h"
#include "kernel/model/heritage.h"
#include "kernel/model/output.h"
#include "kernel/sharing/backlog.h"
#include "kernel/timewarp/gvt.h"
#include "kernel/timewarp/sync.h"

/* How the workers are to run until the next barrier. */
struct orders {
	uint32_t active_workers; /* the first ones; the others own no LP and sleep */
	bool speculates;
	bool watches, guards; /* no event may write shared memory; and handlers run in the guarded version */
	double cut;
	double stop;        /* no worker passes it: the cut, or the time that has been set for a barrier */
	size_t byte_budget; /* for each worker's window */
};

struct rank {
	/* These never change. */
	struct settings settings;
	struct model model;
	struct heritage heritage;
	struct log_rules log_rules;
	double policy_constants[MOST_CONSTANTS];
	double end_time; /* infinite only if there is none */
	bool is_resumed;
	uint32_t number, cores;
	uint32_t first_worker, worker_count; /* among the workers of the run */
	struct slots slots;
	struct lp *lps; /* indexed by slot */

	struct mailboxes *mailboxes;
	struct gvt_board *gvt_board;
	struct sync_board *sync_board;
	struct outlet *outlet;
	struct finale *finale;
	struct sharing *sharing;
	struct backlog *backlog;
	struct emulator *emulator; /* NULL if the workers are real */

	struct orders orders;
	struct placement placement;
	struct stopwatch stopwatch;
};

/* All ranks call it together. */
void rank_start(struct rank *rank, const struct model *model, const struct settings *settings,
                struct transport *transport);
void rank_destroy(struct rank *rank);

/* Whether more than one worker of the run is active. */
static inline bool rank_has_company(const struct rank *rank)
{
	return rank->orders.active_workers > 1 || rank->placement.ranks > 1;
}

/* Whether an event that runs now may have to be undone. */
static inline bool rank_is_uncertain(const struct rank *rank)
{
	return rank->orders.speculates || rank_has_company(rank);
}

/* Whether workers run side by side without logs, on the strength of the lookahead. */
static inline bool rank_runs_conservatively(const struct rank *rank)
{
	return !rank->orders.speculates && rank_has_company(rank);
}

/* Whether the run is meant to test logs, and so must take them even on one thread. */
static inline bool rank_exercises_logs(const struct rank *rank)
{
	return rank->settings.oracle || rank->settings.force_rollback > 0;
}
