/* Running events that will never be undone: all of them on a single worker, and the safe ones in a conservative run.
 * They need no log, no tracking and no journal. */
#pragma once

#include "kernel/speculate.h"

/* Runs up to `budget` events. */
enum halt sequential_advance(struct worker *worker, uint64_t budget);

/* After an incident in an event that sequential_advance ran. */
void sequential_recover(struct worker *worker);

/* Runs the front event, which is the earliest of the whole run, while all other workers wait. */
void sequential_run_alone(struct worker *worker);
