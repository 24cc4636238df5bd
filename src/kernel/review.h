/* The leader's look, every few milliseconds, at how the run is going: the timeline, memory, the number of threads and
 * the division of LPs among them. Nothing that it decides can change the result. */
#pragma once

#include "control/balance.h"
#include "control/crew.h"
#include "kernel/counters.h"
#include "kernel/settings.h"

#include <stddef.h>

struct run;

struct review {
	/* In ticks. A meeting after the first holds the next review, and the leader calls one at the second. */
	uint64_t ripe, due;
	double appointment;       /* the virtual time that the run should reach between the two; or infinity */
	double seconds, reached;  /* at the last review */
	struct counters counters; /* this rank's, at the last review */
	struct balance balance;
	double balanced_at, moved_at;
	struct crew crew;
	size_t byte_budget;   /* for each worker's window */
	size_t checked_bytes; /* resident when the model was last measured against the memory limit */
};

void review_start(struct run *run);

/* The leaders of all ranks call it together. It sets the agenda's `moves_lps` and `forgets_logs`, and may give the
 * leader an ending. */
void review_if_due(struct run *run);

/* Takes the timeline's last sample. */
void review_at_end(struct run *run);
