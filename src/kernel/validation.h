/* --validate: puts the oracle around every event, log and restore. A mismatch becomes the worker's ending at once,
 * even in a speculative event, since it is the tracker's fault and not the model's. */
#pragma once

#include "kernel/worker.h"

/* Tracks every event and takes incremental logs, with a full one now and then. */
extern const struct log_policy validation_policy;

void validation_before_event(struct worker *worker, struct lp *lp, const struct event *event);
void validation_after_event(struct worker *worker, struct lp *lp, const struct event *event);

/* The LP is in the state of its newest log. */
void validation_check_logs(struct worker *worker, struct lp *lp, const struct event *event);
