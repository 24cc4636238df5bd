/* --check: finds the mistakes that make a model's result depend on how it is run. It needs a sequential run with
 * private pages. */
#pragma once

#include "kernel/events/lp.h"
#include "tracking/oracle.h"

/* All but the LPs starts as zeros. */
struct check {
	const struct lp *lps;
	uint32_t lp_count;
	struct log_store store;
	struct oracle oracle;
	char *saved_variables;
};

/* Rehearses the event, and leaves the LP as it was. The thread's caller gets an ending if the event writes a global
 * variable or another LP's memory, or does not repeat. */
void check_event(struct check *check, struct lp *lp, const struct event *event);

void check_destroy(struct check *check);
