/* Runs every combination of a plan, and writes up the results in its directory. */
#pragma once

#include "study/plan.h"
#include "study/results.h"

enum { INTERRUPTED_STATUS = 128 }; /* plus the signal */

/* Only the runs. Returns the signal that interrupted them, or 0. */
int study_run(const struct plan *plan);

/* Returns the exit status. */
int study_conduct(const struct plan *plan, struct results *results);
