/* A thread's clock: the processor's time-stamp counter, unless the thread is emulated. A reading costs about as much as
 * a light event, so callers sample. */
#pragma once

#include <stdint.h>

/* All zeros for a real thread. */
struct tick_source {
	uint64_t ignored; /* bits of the counter: none or all */
	uint64_t offset;
};

extern _Thread_local struct tick_source tick_source;

static inline uint64_t ticks_now(void)
{
	return (__builtin_ia32_rdtsc() & ~tick_source.ignored) + tick_source.offset;
}
