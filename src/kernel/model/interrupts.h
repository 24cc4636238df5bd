/* Signals from outside, which ask a run to end or to say where it stands, and the limit on the process's time.
 *
 * Launchers and schedulers often send one signal by two ways, so two within a tenth of a second count as one. A second
 * request to end kills the process.
 */
#pragma once

#include <stdbool.h>

enum interrupt { INTERRUPT_TO_END, INTERRUPT_FOR_STATUS };

/* The limit counts from here. */
void interrupts_start_clock(void);

/* Installs the handlers, and puts the earlier ones back. Other than for SIGINT and SIGTERM, a signal that the model
 * handles or ignores is left alone. */
void interrupts_start(void);
void interrupts_stop(void);

/* From now on, a request for the status that comes between runs waits for the next one. */
void interrupts_keep_status_requests(void);

bool interrupts_are_pending(void);

/* Whether one has come since the last call. */
bool interrupts_take(enum interrupt which);

/* A limit of 0 is none. */
bool interrupts_have_timed_out(double limit);
