/* The GVT hook. ROSS looks before each event, and once more when none is left, whether the hook's time has come.
 *
 * A request is an event of LP 0, which sorts before all others of its time. If it comes before any event has run since
 * the last call, the next event makes the call when it is over. So the hook alone never keeps a run going.
 */
#pragma once

#include "ross/turn.h"

/* Whether it waits for the end of the next event. */
extern bool ross_hook_is_overdue;

/* For the first turn of the run, the turn of a request, and a turn after an event that is to call the hook. */
void ross_hook_start(void);
void ross_hook_arrive(void);
void ross_hook_follow_event(bool was_asked_for);

/* The kernel's events that were requests. */
uint64_t ross_hook_events(void);
