/* The time since a run began, and the rate of the ticks in which workers measure. */
#pragma once

#include "tracking/ticks.h"

#include <stdbool.h>

struct stopwatch {
	double nanoseconds_per_tick;
	uint64_t ticks_per_reading;
	uint64_t started_ticks;
	double started;
	bool is_emulated; /* it tells the time of the thread that reads it */
};

/* Takes a few microseconds, for a first estimate of the rate. */
void stopwatch_start(struct stopwatch *stopwatch);

/* Fixes the rate, and starts the ticks anew. If they `are_stated`, a tick is a nanosecond. */
void stopwatch_emulate(struct stopwatch *stopwatch, bool are_stated);

/* Returns the seconds since the start, and improves the rate by them. */
double stopwatch_read(struct stopwatch *stopwatch);

/* The same in wall time, even if it is emulated. */
double stopwatch_wall_seconds(const struct stopwatch *stopwatch);

static inline double stopwatch_nanoseconds(const struct stopwatch *stopwatch, uint64_t ticks)
{
	return (double)ticks * stopwatch->nanoseconds_per_tick;
}

static inline double stopwatch_ticks_in(const struct stopwatch *stopwatch, double seconds)
{
	return 1e9 * seconds / stopwatch->nanoseconds_per_tick;
}

/* For spans so short that the reading itself matters. */
static inline uint64_t stopwatch_ticks_since(const struct stopwatch *stopwatch, uint64_t start)
{
	const uint64_t ticks = ticks_now() - start;
	return ticks > stopwatch->ticks_per_reading ? ticks - stopwatch->ticks_per_reading : 0;
}
