/* Samples of a rank's counters over the run, for the statistics. A timeline starts as zeros. */
#pragma once

#include "kernel/report/counters.h"

#include <stdbool.h>
#include <stddef.h>

enum { TIMELINE_SAMPLES = 256 };

struct timeline_sample {
	double seconds, gvt;
	uint64_t committed, executed, replayed, rollbacks, logs, log_bytes, tracked_lps, memory_bytes;
};

/* When it is full it drops every second sample, and spaces the next ones as far apart. */
struct timeline {
	struct timeline_sample samples[TIMELINE_SAMPLES];
	size_t count;
	double spacing;
};

bool timeline_is_due(const struct timeline *timeline, double seconds);
void timeline_drop_after(struct timeline *timeline, double gvt);
void timeline_add(struct timeline *timeline, double seconds, double gvt, const struct counters *rank,
                  size_t resident_bytes);
