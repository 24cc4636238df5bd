/* The processor's time-stamp counter. A reading costs about as much as a light event, so callers sample. */
#pragma once

#include <stdint.h>

static inline uint64_t ticks_now(void)
{
	return __builtin_ia32_rdtsc();
}
