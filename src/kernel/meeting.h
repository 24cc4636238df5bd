/* A meeting stops all workers at one point of the sequential order: the frontier, which is the earliest pending event.
 * All before it is committed and all after it is undone, so the live state is the sequential one.
 *
 * Whatever needs that state happens here: cuts and the question whether to end, output, events that must run alone,
 * moving LPs, and the end. Only cuts can affect the result, and where they fall does not depend on other meetings.
 */
#pragma once

#include "kernel/worker.h"

/* All workers of the run call it together. It may give the run its ending. */
void meeting_attend(struct worker *worker);
