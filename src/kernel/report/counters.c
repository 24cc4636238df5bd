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
