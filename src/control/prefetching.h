/* Whether to fetch an LP's whole heap into the cache before each of its events.
 *
 * A handler that follows pointers through a cold heap waits for one cache line after another, and runs several times
 * as fast if they are all requested at once. One that touches little loses by it. Nothing but a trial can tell which,
 * so a worker runs short shifts of events both ways, and the losing way ever more rarely. It starts as zeros.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct prefetching {
	bool is_on;
	bool on_trial;    /* this shift runs the way that is thought to be slower */
	uint32_t shifts;  /* since the last trial */
	uint64_t events;  /* of this shift */
	double time;      /* of this shift */
	double last_cost; /* of an event in the shift before */
	double gain;      /* the share of time that prefetching saves; negative if it loses */
};

/* Takes note of a stride of events, and may change `is_on`. */
void prefetching_note(struct prefetching *prefetching, uint64_t events, double nanoseconds);
