#include "kernel/report/stopwatch.h"

#include <time.h>

static const double first_estimate_seconds = 20e-6, final_estimate_seconds = 1e-3;

static double seconds_now(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void stopwatch_start(struct stopwatch *stopwatch)
{
	seconds_now(); /* the first call is slow */
	stopwatch->started = seconds_now();
	stopwatch->started_ticks = ticks_now();
	stopwatch->ticks_per_reading = UINT64_MAX;
	do {
		const uint64_t first = ticks_now(), gap = ticks_now() - first;
		if(gap < stopwatch->ticks_per_reading)
			stopwatch->ticks_per_reading = gap;
	} while(stopwatch_read(stopwatch) < first_estimate_seconds);
}

void stopwatch_emulate(struct stopwatch *stopwatch, bool are_stated)
{
	while(!are_stated && stopwatch_read(stopwatch) < final_estimate_seconds)
		continue;
	if(are_stated)
		*stopwatch = (struct stopwatch){.nanoseconds_per_tick = 1, .started = stopwatch->started};
	stopwatch->started_ticks = are_stated ? 1 : ticks_now();
	stopwatch->is_emulated = true;
}

double stopwatch_wall_seconds(const struct stopwatch *stopwatch)
{
	return seconds_now() - stopwatch->started;
}

double stopwatch_read(struct stopwatch *stopwatch)
{
	if(stopwatch->is_emulated)
		return 1e-9 * stopwatch_nanoseconds(stopwatch, ticks_now() - stopwatch->started_ticks);
	const double seconds = stopwatch_wall_seconds(stopwatch);
	stopwatch->nanoseconds_per_tick = 1e9 * seconds / (double)(ticks_now() - stopwatch->started_ticks);
	return seconds;
}
