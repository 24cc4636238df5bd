/* What all members do together in a barrier. Every worker of the run calls these, in the same order. */
#pragma once

#include "kernel/barrier/member.h"

/* When the rank's members have all arrived, the leader carries out `task`; then they go on. */
void collective_lead(struct member *member, void (*task)(struct leader *leader));

/* Returns when no message is on its way anywhere. */
void collective_settle(struct member *member);

/* The rank's members carry out `task` one after the other. A collective_lead must follow. */
void collective_take_turns(struct member *member, void (*task)(void *context), void *context);
