/* The state of Time Warp on one worker: its LPs, and one of each part that an event passes through.
 *
 * The files of this folder connect those parts, and hand each only its own struct. A scheduler is used by its worker's
 * thread alone, except in a barrier, where the leader may use it while that thread waits.
 */
#pragma once

#include "control/window.h"
#include "kernel/events/queue.h"
#include "kernel/logs/sampler.h"
#include "kernel/logs/saver.h"
#include "kernel/logs/validation.h"
#include "kernel/sharing/mirror.h"
#include "kernel/sharing/updates.h"
#include "kernel/timewarp/rank.h"
#include "kernel/transport/channels.h"

/* Why a scheduler has stopped running events for now. */
enum halt {
	HALT_STRIDE, /* it has run as many as it may between two looks at its mailbox */
	HALT_IDLE,   /* it has no event before the cut, or that event is parked */
	HALT_WINDOW,
	HALT_DOUBT, /* the synchronisation scheme does not trust the next event */
};

struct event_list {
	struct event **events;
	size_t count, capacity;
};

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): it is padded to whole cache lines
struct scheduler {
	_Alignas(CACHE_LINE) const struct rank *rank;
	struct lp *lps;           /* the rank's */
	struct slots slots;       /* of its own LPs */
	uint32_t plain_receivers; /* the number of LPs, or 0 if every send needs a closer look */
	double lookahead;         /* that sends must keep to, except from INIT */
	double last_committed;    /* the latest time of a committed event */
	double latest;            /* no uncommitted or running event is later */
	bool is_summoned;         /* the leader wants a barrier for reasons of its own */
	bool needs_snapshot;      /* an event of a conservative run has to be undone */

	struct journal journal;
	struct counters counters;
	struct saver saver;
	struct logger logger;
	struct queue queue;
	struct channels channels;
	struct gvt gvt;
	struct window window;
	struct output output;
	struct caller caller;
	struct event_list doomed, replay; /* of the rollback in progress */

	/* For the events that share memory. */
	struct mirror mirror;
	struct updates updates;
	struct packet_stock stock;
	uint32_t claims_dropped;

	/* For the events that are observed. */
	struct sync sync;
	struct validator validator;
	struct {
		uint64_t dice;
		uint64_t reported_tail; /* of the journal: the last GVT report counts on what came before */
	} forcing;
	struct sampler sampler;
};

/* The scheduler starts as zeros. `gateway` is the leader's, and NULL for the other workers. */
void scheduler_start(struct scheduler *scheduler, const struct rank *rank, uint32_t thread, struct gateway *gateway);

/* Starts the undo log of the calling thread, which is the scheduler's. */
void scheduler_enter_thread(struct scheduler *scheduler);

/* Events and logs move between the schedulers of a rank, so they end together. */
void schedulers_destroy(struct scheduler *schedulers, uint32_t count);

/* Frees the history and the logs of an LP of the rank that has no uncommitted event, and stops tracking it. */
void scheduler_forget(struct scheduler *scheduler, struct lp *lp);

/* The same for all its own LPs. */
void scheduler_forget_all(struct scheduler *scheduler);

/* Takes note of the slots that the placement gives it. */
void scheduler_take_place(struct scheduler *scheduler);

/* After a barrier, at which nothing was uncommitted or in transit. */
void scheduler_resume(struct scheduler *scheduler, struct moment gvt, uint64_t round);

/* Moves an emulated worker's clock on by the stated cost of an event in that version of the code. */
void scheduler_charge_handler(const struct scheduler *scheduler, enum code_version version);

static inline void scheduler_accept(struct scheduler *scheduler, struct event *event)
{
	event->status |= event->time <= scheduler->latest ? EVENT_IS_LATE : 0;
	calendar_push(&scheduler->queue.calendar, event);
}

static inline bool scheduler_wants_barrier(const struct scheduler *scheduler)
{
	return scheduler->caller.ending.reason || scheduler->output.is_urgent || scheduler->is_summoned ||
	       scheduler->needs_snapshot || updates_are_urgent(&scheduler->updates);
}
