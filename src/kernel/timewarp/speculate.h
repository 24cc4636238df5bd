/* Time Warp on one worker: run the earliest event at hand, and roll back when that proves premature. */
#pragma once

#include "kernel/timewarp/scheduler.h"

/* Runs up to one stride of events. */
enum halt speculate(struct scheduler *scheduler);

/* After an incident in a speculative event: undoes it, and parks it unless it only has to be saved in another way. */
void speculate_recover(struct scheduler *scheduler);

/* When speculation begins: takes the first logs of the large LPs that have events ahead. If each waited for its event,
 * the workers would take them in turn, while the others stood at their window's edge. */
void speculate_begin(struct scheduler *scheduler);
