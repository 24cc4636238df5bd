/* The rule of --check for version 3, which orders simultaneous events by their payloads: no byte in doubt may decide
 * an order that shows. It shows if both events are for one LP, or if both print. */
#pragma once

#include "kernel/model/check/messages.h"

void ties_start(uint32_t lp_count);
void ties_stop(void);

/* For the running event. `stray` is what is in doubt of its payload, or NULL. */
void ties_note_event(const struct stray_bytes *stray);
void ties_note_output(const struct stray_bytes *stray);
