/* What the workers of one rank share. Unless a comment says otherwise, only the leader changes it, and only while the
 * others wait for it in a meeting. */
#pragma once

#include "control/pace.h"
#include "kernel/counters.h"
#include "kernel/ending.h"
#include "kernel/gate.h"
#include "kernel/kernel.h"
#include "kernel/lp.h"
#include "kernel/network.h"
#include "kernel/placement.h"
#include "kernel/review.h"
#include "kernel/timeline.h"

enum { TOTAL_SLOTS = 16 };

/* One writer's last two reports. */
struct bulletin {
	_Alignas(CACHE_LINE) _Atomic uint64_t round;
	struct report reports[2];
};

/* What the leader has decided at the meeting in progress. */
struct agenda {
	struct event *frontier; /* a copy of the earliest pending event of the run, or NULL */
	bool unsettled;
	bool takes_back; /* events after the frontier may have run */
	bool runs_alone, rearms_alarm, asks, moves_lps, forgets_logs;
	struct event occasion; /* of the visit in progress */
	uint32_t visited_rank;
};

struct run {
	struct settings settings;
	struct model model;
	event_handler tracked_handler;
	end_predicate tracked_predicate;
	const struct log_policy *policy;
	struct policy_settings policy_settings;
	double policy_constants[MOST_CONSTANTS];

	struct placement placement;
	struct lp *lps; /* this rank's, indexed by slot */
	uint32_t first_slot, slot_count;
	struct worker *workers;
	uint32_t worker_count;
	uint32_t active_workers; /* the first ones; the others own no LP and sleep between meetings */
	uint32_t first_worker;   /* this rank's first among the workers of the run */
	bool speculates, chooses_crew;
	uint32_t cores;
	bool crowded; /* more workers are active than there are cores */
	double end_time;

	struct transport *transport;
	struct shared_files *shared_files;
	struct sync_board *sync_board;

	struct agenda agenda;
	uint64_t round;
	double reached; /* everything before this time is committed */
	double cut;
	double stop; /* no worker passes it before the next meeting: the cut, or the review's appointment */
	struct pace pace;
	struct review review;
	struct ending ending;
	bool is_ending;
	double totals[TOTAL_SLOTS]; /* changed by the worker whose turn it is */
	struct counters total;
	struct timeline timeline;
	double started, seconds;
	double nanoseconds_per_tick;
	uint64_t started_ticks, ticks_per_reading;
	size_t memory_limit;

	/* In use between meetings. */
	struct gate arrived, released, turn;
	struct mailbox outbox;   /* to other ranks */
	struct bulletin verdict; /* of all ranks */
	struct network network;
};
