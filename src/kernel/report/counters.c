#include "kernel/report/counters.h"

#include <stddef.h>
#include <string.h>

enum { FIRST_TIME = offsetof(struct counters, event_time) / sizeof(uint64_t) };

void counters_add(struct counters *total, const struct counters *worker, double nanoseconds_per_tick)
{
	uint64_t sums[COUNTER_COUNT], parts[COUNTER_COUNT];
	memcpy(sums, total, sizeof sums);
	memcpy(parts, worker, sizeof parts);
	for(size_t i = 0; i < COUNTER_COUNT; i++)
		sums[i] += i < FIRST_TIME ? parts[i] : (uint64_t)((double)parts[i] * nanoseconds_per_tick);
	memcpy(total, sums, sizeof sums);
}

uint64_t counters_stride_time(const struct counters *counters)
{
	const uint64_t beside = counters->tracking_time + counters->logging_time + counters->restoring_time +
	                        counters->coasting_time + counters->waiting_time + counters->commit_time +
	                        counters->message_time + counters->barrier_time + counters->idle_time;
	return counters->clocked_time > beside ? counters->clocked_time - beside : 0;
}
