/* An LP's logs: it carries out the policy's plans, and measures their costs for it. */
#pragma once

#include "state/lp.h"

/* Takes the first log, and the first plan. */
void logs_start(struct rewarp_state *lp);

/* Takes a log if one is due, and decides whether the event at `time` runs tracked. */
void logs_before_event(struct rewarp_state *lp, double time);

/* Takes an incremental log if that is wanted and possible, and otherwise a full one. */
void logs_take(struct rewarp_state *lp, bool incremental);

/* These keep the newest log that holds only events before `time`, and drop the later or the earlier ones. */
void logs_restore(struct rewarp_state *lp, double time);
void logs_prune(struct rewarp_state *lp, double time);

void logs_forget(struct rewarp_state *lp);

/* The clock for costs, in nanoseconds. */
uint64_t cost_clock(void);
void cost_add(struct cost_sample *sample, uint64_t started, size_t bytes);
