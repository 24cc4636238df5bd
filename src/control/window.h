/* The optimism window of one worker: how many of its events may be uncommitted at once.
 *
 * A narrow window makes the worker poll often and wait for GVT. A wide one wastes work on rollbacks, and lets events
 * and logs fall out of the cache before they are recycled. The window moves toward the width at which the two losses
 * are equal. The time between polls likewise grows while polls cost more than stale news does.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct window {
	uint32_t events; /* the width */
	uint32_t stride; /* events from one look at the mailbox and GVT to the next */
	uint32_t widest;
	bool only_bounds_memory; /* the user has fixed a window in virtual time */
	size_t byte_budget;      /* for large payloads and logs in flight */
	double silence;          /* nanoseconds from one poll to the next */
};

/* What the worker did since the last adjustment. Times are in nanoseconds. */
struct window_period {
	uint64_t executed;
	size_t bulk_bytes;
	double elapsed;
	double held_back; /* waiting with work at hand, because the window was full */
	double waited;    /* all waiting */
	double lost;      /* on events that were undone, and on undoing them */
	double polling;   /* at the mailbox and in GVT rounds, before a stride of events */
	uint64_t strides;
	double blocked; /* waiting until GVT makes the next event safe */
};

struct window window_start(uint32_t widest, bool only_bounds_memory, size_t byte_budget);
void window_adjust(struct window *window, const struct window_period *period);
