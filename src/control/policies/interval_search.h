/* What the policies share that always take full logs, and search only for when to take them. */
#pragma once

#include "control/policies/cost_model.h"

/* The first constant of each: the events from one review to the next. */
enum { PERIOD };

/* Begins with a log before every event. */
void interval_search_start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                           struct log_plan *plan);
