/* What the world outside asks of a run, by signals and by the clock: to end, to save, or to say where it stands. */
#pragma once

#include "kernel/barrier/member.h"

/* Counts, which add up over the ranks. */
struct new_requests {
	uint64_t interrupts, timeouts, for_status, saves_due;
};

struct new_requests requests_take(const struct leader *leader);

/* All leaders call it together. With --save, a request waits until the run can be saved. Returns whether the run goes
 * on. */
bool requests_answer(struct leader *leader, const struct new_requests *news);
