/* Global virtual time (GVT): a moment before which nothing can be undone any more.
 *
 * Rounds follow each other without a pause, and nobody waits for one. A worker reports the earliest of its pending
 * events and of the messages that it has sent since its last report. Older messages need no mention: they were handed
 * over before the last round ended, and each worker empties its mailbox between seeing that end and reporting again.
 */
#pragma once

#include "kernel/worker.h"

/* Exchanges messages with the other workers and takes part in the round. Returns true if all of them are to meet. */
bool gvt_poll(struct worker *worker);
