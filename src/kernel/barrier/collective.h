/* What all members do together in a barrier. Every member that is present calls these, in the same order. */
#pragma once

#include "kernel/barrier/member.h"

/* When the rank's members have all arrived, the leader carries out `task`; then they go on. */
void collective_lead(struct member *member, void (*task)(struct leader *leader));

/* Returns when no message is on its way anywhere. */
void collective_settle(struct member *member);

/* The rank's members carry out `task` one after the other. A collective_lead must follow. */
void collective_take_turns(struct member *member, void (*task)(void *context), void *context);

/* Waking a thread for each barrier would slow the others, so members without LPs stay away. Such a member calls this in
 * place of a collective_lead whose task calls collective_dismiss_idle. It returns when the member is recalled. */
void collective_stay_away(struct member *member);
void collective_dismiss_idle(struct leader *leader);

/* Between two tasks: the first `count` members all go on from the same point as the leader. */
void collective_recall(struct leader *leader, uint32_t count);
