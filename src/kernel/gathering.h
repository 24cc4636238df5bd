/* What all workers of the run do together during a meeting. Every one of them calls these, in the same order. */
#pragma once

#include "kernel/worker.h"

/* When the rank's workers have all arrived, the leader carries out `task`; then they go on. */
void gathering_lead(struct worker *worker, void (*task)(struct run *run));

/* Returns when no message is on its way anywhere. */
void gathering_settle(struct worker *worker);

/* The rank's workers carry out `task` one after the other. A gathering_lead must follow. */
void gathering_take_turns(struct worker *worker, void (*task)(struct worker *worker, void *context), void *context);

/* For a leader's task: the sum of all ranks' reports. What was sent before it is then in the mailboxes. */
struct report gathering_agree(struct run *run, struct report own);
