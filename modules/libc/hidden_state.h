/* What libc keeps for the whole process between calls, such as the position of strtok and the result of gmtime.
 *
 * While only events call the function, each thread has its own, and they run in parallel. A call from elsewhere, such
 * as INIT, may leave something for later: from then on there is one, in shared memory, and each call is an effect.
 */
#pragma once

#include "kernel/saving/kept.h"
#include "libc/allocation.h"
#include "libc/effect.h"

/* `shared` starts as NULL, and is KEPT. */
static inline void *hidden_state(void **shared, void *own, size_t size, const char *function)
{
	if(!*shared && running.lp && !running.is_sweep)
		return own;
	handler_before_effect(function);
	if(!*shared)
		*shared = allocate_shared(size);
	return *shared ? *shared : own;
}
