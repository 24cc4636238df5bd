/* What the kernel offers to the handler that is running on this thread. The model interfaces and the random, topology
 * and agent libraries are built on it. It is not public: models do not include it.
 *
 * "The running LP" is the one whose event, INIT, final event or termination predicate is in progress. Everything that
 * these functions change rolls back with it. Those that need a running LP end the run with an error if there is none.
 */
#pragma once

#include "kernel/timewarp/send.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

REWARP_EXPORT uint32_t rewarp_run_lp_count(void);
REWARP_EXPORT uint64_t rewarp_run_seed(void);

REWARP_EXPORT bool rewarp_lp_is_running(void);
REWARP_EXPORT uint32_t rewarp_lp_id(void);
REWARP_EXPORT double rewarp_lp_now(void);

/* The model's state pointer. */
REWARP_EXPORT void *rewarp_lp_state(void);
REWARP_EXPORT void rewarp_lp_set_state(void *state);

/* Copies the first bytes of the state of any LP, or zeros if it has none. The running event has to run alone for that.
 * It is for a run on one rank, and `copy` must lie on the stack. */
REWARP_EXPORT void rewarp_lp_peek(uint32_t id, void *copy, size_t size);

/* The events that all LPs of this rank have run, the running one included, and that they have sent. It too makes the
 * event run alone. */
struct census {
	uint64_t run, sent;
};
REWARP_EXPORT struct census rewarp_run_census(void);

/* A second pointer, NULL at first, for what the libraries keep in the LP's heap. */
REWARP_EXPORT void *rewarp_lp_library_state(void);
REWARP_EXPORT void rewarp_lp_set_library_state(void *state);

/* The next 64 bits of the LP's own stream, which depends on the run's seed and the LP's id. Where no LP is running,
 * the bits come from one more stream, which belongs to the process. */
REWARP_EXPORT uint64_t rewarp_lp_random(void);

/* Ends the run after the running event, if that event commits. Where no LP is running, ends it soon. */
REWARP_EXPORT void rewarp_lp_stop(void);

/* Fails the running event. If it commits, the run ends with status 1 and "LP 3 at time 1.5 (event type 2) " followed
 * by the message, so word it as a predicate: "asked for region 9, but there are only 4". Where no LP is running, the
 * message follows "the model " and the process ends at once. */
REWARP_EXPORT _Noreturn void rewarp_lp_fail(const char *format, ...) PRINTF_LIKE(1);
