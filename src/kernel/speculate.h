/* Time Warp on one worker: run the earliest event at hand, and roll back when that proves premature. */
#pragma once

#include "kernel/worker.h"

enum halt {
	HALT_STRIDE, /* it has run as many events as it was asked to */
	HALT_IDLE,   /* it has no event before the cut, or that event is parked */
	HALT_WINDOW,
	HALT_DOUBT, /* the synchronisation scheme does not trust the next event */
};

/* Runs up to one stride of events. */
enum halt speculate(struct worker *worker);

/* After an incident in a speculative event: undoes it and parks it. */
void speculate_recover(struct worker *worker);
