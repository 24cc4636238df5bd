/* What a worker counts. All fields add up over workers and ranks. */
#pragma once

#include <stdint.h>

struct counters {
	uint64_t executed, committed, digest, output_digest;
	uint64_t undone, replayed, failed, remote, alone;
	uint64_t rollbacks, anti_messages;
	uint64_t full_logs, full_bytes, incremental_logs, incremental_bytes;
	uint64_t faults, dirty_bytes, unseen_writes, tracked_lps;
	uint64_t checked, skipped, mismatches, changed_bytes, marked_bytes, page_bytes;
	uint64_t decisions, wrong_decisions;
	uint64_t cuts, lps_moved;
	uint64_t with_updates, with_grants; /* executed events, by their use of shared memory */
	uint64_t bulk_bytes;                /* of large payloads, logs and output */
	uint64_t peak_bytes;
	/* Times, in ticks while a worker counts and in nanoseconds in a total. */
	uint64_t event_time, tracking_time, logging_time, restoring_time, coasting_time, waiting_time;
	uint64_t commit_time, message_time, barrier_time, idle_time;
	uint64_t clocked_time; /* all of those, and what strides spend beside them */
	uint64_t blocked_time, deciding_time;
};

enum { COUNTER_COUNT = sizeof(struct counters) / sizeof(uint64_t) };

/* The time in handlers and the queue, which is what a sequential run would have spent too. */
uint64_t counters_stride_time(const struct counters *counters);

/* Adds a worker's counters to a total. */
void counters_add(struct counters *total, const struct counters *worker, double nanoseconds_per_tick);
