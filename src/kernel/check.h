/* --check: finds the mistakes that make a model's result depend on how it is run. It needs a sequential run with
 * private pages. */
#pragma once

#include "kernel/worker.h"

/* Rehearses the event, and leaves the LP as it was. The worker gets an ending if the event writes a global variable or
 * another LP's memory, or does not repeat. */
void check_event(struct worker *worker, struct lp *lp, const struct event *event);

void check_finish(void);
