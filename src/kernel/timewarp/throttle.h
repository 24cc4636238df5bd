/* The clocks beside a worker's loop. They account for all of its time, lap by lap, and from that set the width of its
 * window, whether it prefetches heaps, and how it rests when it has nothing to do. None of this can change a result. */
#pragma once

#include "kernel/timewarp/scheduler.h"

/* Times are in ticks. */
struct throttle {
	struct scheduler *scheduler;
	uint64_t lap_began, timed_before_lap;
	uint64_t polling, committing; /* before the stride in progress */
	uint64_t executed;            /* likewise */
	uint64_t last_progress;

	/* Since the last adjustment of the window. */
	struct throttle_period {
		uint64_t held_back, polling, strides;
		struct counters counters; /* at its beginning */
	} period;
};

void throttle_start(struct throttle *throttle, struct scheduler *scheduler);

/* Each of these ends a lap. If a stride ran no event, the worker rests for a moment. */
void throttle_after_barrier(struct throttle *throttle, bool was_active);
void throttle_after_poll(struct throttle *throttle);
void throttle_after_commit(struct throttle *throttle);
void throttle_after_stride(struct throttle *throttle, enum halt halt);
