/* --validate: puts the oracle around every event, log and restore. A mismatch becomes the caller's ending at once,
 * even in a speculative event, since it is the tracker's fault and not the model's. */
#pragma once

#include "control/policy.h"
#include "kernel/events/lp.h"
#include "kernel/report/counters.h"
#include "tracking/oracle.h"

/* One worker's. The oracle starts as zeros. */
struct validator {
	struct oracle oracle;
	struct counters *counters;
};

/* Tracks every event and takes incremental logs, with a full one now and then. */
extern const struct log_policy validation_policy;

void validation_before_event(struct validator *validator, struct lp *lp, const struct event *event);
void validation_after_event(struct validator *validator, struct lp *lp, const struct event *event);

/* The LP is in the state of its newest log. */
void validation_check_logs(struct validator *validator, struct lp *lp, const struct event *event);
