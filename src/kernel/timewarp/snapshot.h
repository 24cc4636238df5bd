/* A copy of all that one worker has, taken at a cut of a conservative run.
 *
 * Such a run takes no logs, since no straggler can come. But its lookahead says nothing of shared memory, of effects or
 * of the end: an event that has one of those may find that other workers have run later events already. Then all go
 * back to their snapshots, and on from there with logs. A snapshot starts as zeros.
 */
#pragma once

#include "kernel/timewarp/scheduler.h"

struct snapshot {
	struct saved_lp *lps;
	struct log_store store;
	char *events; /* back to back */
	size_t size, capacity;
	struct counters counters;
	double last_committed;
};

/* No message may be in transit, and the worker's LPs must be the same at both. */
void snapshot_take(struct snapshot *snapshot, struct scheduler *scheduler);
void snapshot_restore(struct snapshot *snapshot, struct scheduler *scheduler);

void snapshot_destroy(struct snapshot *snapshot, const struct scheduler *scheduler);
