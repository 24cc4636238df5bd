/* Learning how the model uses shared memory, from the events that could not run side by side (sharing/mirror.h).
 *
 * A lesson is a guess about speed only. Whatever has been learnt, an event that does not fit it runs alone.
 */
#pragma once

#include "kernel/barrier/member.h"

/* At the start of each barrier. Returns whether the events that wait should be tried again, rather than run alone. */
bool lessons_take(struct leader *leader);

void lessons_before_lone_event(struct leader *leader);
void lessons_after_lone_event(struct leader *leader);
