/* The GVT hook. A call for a given time is an event of LP 0, which sorts before all others of that time. */
#pragma once

#include "ross/turn.h"

/* For the first turn of the run, one that has asked for the hook, the hook's own, and the first final one. */
void ross_hook_start(void);
void ross_hook_follow_event(void);
void ross_hook_arrive(void);
void ross_hook_finish(void);

/* The kernel's events that were the hook's. */
uint64_t ross_hook_events(void);
