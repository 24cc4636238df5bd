/* The run over time: samples for the statistics, and the progress line. */
#pragma once

#include "kernel/counters.h"

#include <stdbool.h>
#include <stddef.h>

enum { TIMELINE_SAMPLES = 256 };

struct run;

struct timeline_sample {
	double seconds, gvt;
	uint64_t committed, executed, replayed, rollbacks, logs, log_bytes, tracked_lps, memory_bytes;
};

/* When it is full it drops every second sample, and spaces the next ones as far apart. */
struct timeline {
	struct timeline_sample samples[TIMELINE_SAMPLES];
	size_t count;
	double spacing;
	double shown_at;
	bool is_shown;
};

/* `rank` holds this rank's counters. */
void timeline_note(struct run *run, const struct counters *rank, size_t resident_bytes);

/* Clears the progress line, before something else is written. */
void timeline_hide_progress(struct timeline *timeline);
