/* The leader's look, every few milliseconds, at how the run is going: the timeline, memory, the number of threads and
 * the division of LPs among them. Nothing that it decides can change the result. */
#pragma once

#include "kernel/barrier/member.h"

/* The caller frees it. */
struct tuner *tuner_create(struct rank *rank);

/* Whether the leader should call a barrier for it, at `now` ticks. */
bool tuner_is_overdue(const struct tuner *tuner, uint64_t now, bool gvt_has_moved);

/* The leaders of all ranks call it together, in every barrier. It may decide to move LPs, or to end the run. It returns
 * the virtual time at which it wants the next barrier, or infinity. */
double tuner_run(struct leader *leader);

/* Takes the timeline's last sample. */
void tuner_finish(struct leader *leader);

/* After that: a line for the summary about events that ran alone, or NULL. */
const char *tuner_remark(const struct tuner *tuner);

/* Whether it has told the user why the run went on with one thread. */
bool tuner_has_explained(const struct tuner *tuner);
