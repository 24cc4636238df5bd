/* Scheduling an event from the running handler. */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>
#include <stdint.h>

struct scheduler;

/* The handlers of the calling thread send through `scheduler` from now on. */
void send_bind(struct scheduler *scheduler);

/* Lets handlers take the quick way, until `running.quick_count` is cleared. Their sends must be for delivery. */
void send_allow_quick(const struct scheduler *scheduler);

/* Copies the payload before it returns. A bad receiver or time fails the event. */
REWARP_EXPORT void rewarp_lp_send(uint64_t receiver, double time, unsigned type, const void *payload, unsigned size);
