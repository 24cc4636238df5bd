/* What --check makes of a trial's rehearsals. */
#pragma once

#include "kernel/model/check/run.h"

void verdict_start(void);

/* Rehearses the trial that had the outcome `real`, and fails the running event if that does not repeat, or if bytes in
 * doubt decide something. `stray` is what is in doubt of its payload, or NULL. Returns whether it leaves new doubts. A
 * rehearsal that cannot finish gives the trial a gap. */
bool verdict_reach(const struct outcome *real, const struct stray_bytes *stray);
