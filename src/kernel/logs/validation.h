/* --validate: puts the oracle around every event, log and restore. A mismatch becomes the caller's ending at once,
 * even in a speculative event, since it is the tracker's fault and not the model's. */
#pragma once

#include "kernel/logs/logger.h"
#include "tracking/oracle.h"

/* One worker's. All but the first two fields start as zeros. */
struct validator {
	struct counters *counters;
	struct logger *logger;
	struct oracle oracle;

	/* Before the event in progress. */
	size_t marked_bytes;    /* or those of the undo log */
	struct log_chain state; /* if it goes into the undo log */
	const char *undo;
};

/* Tracks every event and takes incremental logs, with a full one now and then. */
extern const struct log_policy validation_policy;

/* The event is prepared. `undo` is where its part of the undo log begins. */
void validation_before_event(struct validator *validator, struct lp *lp, const struct event *event, const char *undo);
void validation_after_event(struct validator *validator, struct lp *lp, const struct event *event);

/* Instead of that, after an event that was left. */
void validation_abandon_event(struct validator *validator);

/* The LP is in the state of its newest log. */
void validation_check_logs(struct validator *validator, struct lp *lp, const struct event *event);
