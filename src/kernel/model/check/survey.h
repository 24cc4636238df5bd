/* What --check does after it has found an event that shares memory: it watches some more events, to tell how a run on
 * threads would treat each variable.
 *
 * The checked run ends at its finding, so a copy of the process does that. It writes to no file, and stops before any
 * effect.
 */
#pragma once

#include "kernel/report/treatments.h"
#include "tracking/access.h"

/* Returns true in the copy, which must go on with the running event, and false once the copy has ended. */
bool survey_fork(void);

bool survey_is_on(void);

/* For the copy, in place of a trial. They end it when it has seen enough. */
void survey_begin_event(void);
void survey_end_event(void);
_Noreturn void survey_finish(void);

/* What the copy has found, and in how many events; 0 if there was none. */
uint64_t survey_result(struct treatments *treatments);
