/* A random model. The variable CHAOS seeds its habits: ties, zero delay, heap churn, payloads and output. It runs on
 * either interface, and on a reference simulator that shares no code with the engine. */
#pragma once

#include <stdint.h>

enum { CHAOS_INIT = 0 };

/* Draws the habits, and returns the number of LPs. */
unsigned chaos_start(void);

/* Returns the LP's state, which is NULL before its CHAOS_INIT. */
void *chaos_handle(unsigned me, double now, unsigned type, const void *payload, unsigned size, void *state);

void chaos_report(unsigned me, const void *state);

/* The interface provides it. Every delay to another LP is 0.25 at least if the variable LOOKAHEAD is set. */
void chaos_send(unsigned receiver, double time, unsigned type, const void *payload, unsigned size);
