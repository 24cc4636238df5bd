/* What a user can choose about a run. */
#pragma once

#include "control/heuristic.h"
#include "control/policy.h"
#include "kernel/settings/stated_costs.h"
#include "kernel/settings/usage.h"
#include "tracking/guard.h"
#include "tracking/tracker.h"

enum { MOST_LPS = 1 << 30, MOST_THREADS = 1024, LONGEST_INTERVAL = UINT16_MAX, MOST_CONSTANTS = 16 };

enum grain { GRAIN_NOT_GIVEN, GRAIN_CARD, GRAIN_CHUNK };

struct settings {
	uint64_t lps;
	uint64_t threads; /* 0: the cores available */
	uint64_t seed;
	double end_time; /* 0: none */
	double cut_every;
	uint64_t memory_limit; /* 0: from the machine */
	double event_timeout;  /* 0: none */
	const char *stats_file, *output_dir;
	const char *save_file, *resume_file;
	double save_every, wall_limit; /* 0: none */

	const struct tracker *tracker;
	const struct guard *oracle; /* NULL: no validation */
	const struct log_policy *policy;
	uint64_t fixed_interval;
	enum grain grain;
	const char *constants[MOST_CONSTANTS]; /* NAME=VALUE */
	size_t constant_count;

	const struct sync_heuristic *heuristic;
	double lookahead, sync_threshold;
	double window; /* 0: self-tuned */
	double force_rollback;

	uint64_t emulated_workers; /* 0: the workers are real */
	struct stated_costs stated;

	bool sequential, conservative, circular;
	bool has_end_time, has_policy;
	bool watches_sharing;    /* --shared-memory=exact */
	bool agreement_is_final; /* an LP that has agreed to end is not asked again */
	bool pins_speculation;   /* the user has chosen how to speculate, so the engine does not decide whether to */
	bool no_balance, no_prefetch, manual_marks, check, quiet;
};

/* Unless a policy is named, --validate brings its own. */
static inline bool settings_replace_policy(const struct settings *settings)
{
	return settings->oracle && !settings->has_policy;
}
