/* Connects a scheduler with its parts for shared memory (the folder sharing). */
#pragma once

#include "kernel/timewarp/scheduler.h"

/* For the scheduler's thread. */
void commons_enter_thread(struct scheduler *scheduler);

/* After a barrier, before the caller resumes. `claims_dropped` is the leader's count. */
void commons_resume(struct scheduler *scheduler, uint32_t thread, uint32_t claims_dropped);

/* In a barrier, once all is committed. */
void commons_pause(struct scheduler *scheduler);

/* After a speculative event that was left. Returns what GVT must pass before it is worth another try. */
struct moment commons_abandon_event(struct scheduler *scheduler);
