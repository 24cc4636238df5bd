/* Who may do what in a barrier. Every worker is a member. The first of a rank, whose thread started the run, is also
 * its leader: it alone holds the rank and the decision as anything but const. */
#pragma once

#include "control/cut_schedule.h"
#include "control/rate_alarm.h"
#include "kernel/barrier/gate.h"
#include "kernel/report/timeline.h"
#include "kernel/report/treatments.h"
#include "kernel/timewarp/snapshot.h"

/* What the leader has found and decided, for the members to read when it lets them go on. */
struct decision {
	struct event *frontier; /* a copy of the earliest pending event of the run, or NULL */
	double reached;         /* everything before this time is committed */
	uint64_t gvt_round;
	struct cut_schedule cuts;
	double next_cut; /* whatever the end time */
	struct ending ending;

	bool is_unsettled; /* messages are still on their way */
	bool takes_back;   /* events after the frontier may have run */
	bool is_cut, runs_alone, rearms_alarm, asks, moves_lps, rewinds, takes_snapshot;
	bool logs_anew, forgets_logs; /* no replay may cross this barrier; no log may be built on */
	bool minds_effects;
	bool tries_again;        /* parked events may now run */
	uint32_t claims_dropped; /* how often, so far */
	uint32_t sweeping_rank;
};

/* Where the members of one rank wait for each other. */
struct gates {
	struct gate arrived, released, turn;
	uint32_t present; /* the first so many members; the others have no LPs, and stay away */
	uint32_t expected_arrivals;
	bool turns_are_off; /* set by the member whose turn it is, and cleared by the leader */
};

struct member {
	_Alignas(CACHE_LINE) struct scheduler *scheduler;
	const struct rank *rank;
	const struct decision *decision;
	struct gates *gates;
	struct leader *leader; /* NULL unless this member is the leader */
	uint32_t thread;
	uint32_t arrivals, turns;
	uint32_t absences;
	bool was_away;       /* during its last barrier */
	bool has_speculated; /* since the last barrier */
	bool has_printed;    /* in this barrier, in a conservative run; the leader reads it */
	struct gate recall;
	struct snapshot snapshot;
	struct ref_list *emigrants; /* while LPs move: its events for each thread of the rank, or NULL */

	/* For the leader to read. */
	uint64_t snapshot_ticks;
	struct event *front;
	uint64_t dissenters; /* LPs that did not agree to end */
};

/* The leader's part of a snapshot. */
struct rewind_point {
	struct cut_schedule cuts;
	double next_cut, reached;
	uint64_t taken_at;            /* in ticks */
	struct event *written_before; /* once the run has gone back: the output of earlier events is out */
};

/* What has been asked of the run from outside, and is not yet done. */
struct requests {
	enum end_reason end;
	bool status, save;
};

/* The leader's part of --save and --resume. */
struct saving {
	struct counters resumed; /* what the rank had done before this process */
	double stop;             /* at which a conservative run can be saved; or 0 */
	double last_seconds;
	uint64_t count;
	char last_problem[500];
};

/* What the leader has learnt of the model's use of shared memory. */
struct lessons {
	struct rate_alarm writes, unpatched_uses, changed_blocks;
	uint32_t count, hidings;
	bool has_learnt;   /* in this barrier */
	bool is_suspended; /* in this barrier, pages have been revealed and their claims kept */
	struct travel_rules travel_rules;
	const char *last_banned;     /* what a library used on the last page that could not stay hidden */
	uint64_t recorded, last_use; /* the events that have used it, and those committed when that number last grew */
	struct treatments treatments;
};

struct leader {
	struct rank *rank;
	struct decision decision;
	struct member *members; /* one for each worker of the rank, its own first; so are the schedulers */
	struct scheduler *schedulers;
	struct gateway gateway;
	struct tuner *tuner;
	struct counters total; /* of all ranks */
	struct timeline timeline;
	struct event occasion;  /* of the sweep in progress */
	uint64_t barrier_began; /* in ticks */
	struct rewind_point rewind;
	struct requests requests;
	struct saving saving;
	struct lessons lessons;
	struct pieces *pieces; /* of shared memory, before the sweep in progress */
	bool has_warned;       /* that ranks share no memory */
};
