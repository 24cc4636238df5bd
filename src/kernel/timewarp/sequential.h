/* Running events that no straggler can undo: all of them on a single worker, and the safe ones in a conservative run.
 * They need no log, no tracking and no journal. */
#pragma once

#include "kernel/timewarp/scheduler.h"

/* Runs up to one stride of events. */
enum halt sequential_advance(struct scheduler *scheduler);

/* After an incident in an event that sequential_advance ran. */
void sequential_recover(struct scheduler *scheduler);

/* Runs the front event, which is the earliest of the whole run, while all other workers wait. */
void sequential_run_alone(struct scheduler *scheduler);
