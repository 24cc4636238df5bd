/* The clocks beside a worker's loop. They time its strides of events and its waits, and from that set the width of its
 * window, whether it prefetches heaps, and how it rests when it has nothing to do. None of this can change a result. */
#pragma once

#include "kernel/timewarp/scheduler.h"

struct throttle {
	struct scheduler *scheduler;
	uint64_t stride_began, stride_ended, last_progress; /* in ticks */
	uint64_t executed;                                  /* before the stride */

	/* Since the last adjustment of the window. */
	struct throttle_period {
		uint64_t began, held_back, polling, strides;
		struct counters counters; /* at its beginning */
	} period;
};

void throttle_start(struct throttle *throttle, struct scheduler *scheduler);

/* After a barrier, whose time it leaves out. */
void throttle_resume(struct throttle *throttle);

static inline void throttle_begin_stride(struct throttle *throttle)
{
	throttle->stride_began = ticks_now();
	throttle->executed = throttle->scheduler->counters.executed;
}

/* If the stride ran no event, it rests for a moment. */
void throttle_end_stride(struct throttle *throttle, enum halt halt);
