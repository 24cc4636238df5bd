/* A random model. The variable CHAOS seeds its habits: ties, zero delay, heap churn, payloads, output, and the ways in
 * which its LPs share memory. It runs on either interface, and on a reference simulator that shares no code with the
 * engine. Nothing that it does depends on an address. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { CHAOS_INIT = 0, CHAOS_WORDS = 4 };

/* Draws the habits, and returns the number of LPs. Events may change the caller's `variables`. */
unsigned chaos_start(uint64_t variables[CHAOS_WORDS]);

bool chaos_shares_memory(void);

/* What --cut-every must be, because the termination predicate leaves traces; or 0 if it leaves none. */
double chaos_cut_step(void);

/* Returns the LP's state, which is NULL before its CHAOS_INIT. */
void *chaos_handle(unsigned me, double now, unsigned type, const void *payload, unsigned size, void *state);

/* The termination predicate, but for its last call. */
void chaos_ask(const void *state);

void chaos_report(unsigned me, const void *state);

/* The interface provides it. Every delay to another LP is 0.25 at least if the variable LOOKAHEAD is set. */
void chaos_send(unsigned receiver, double time, unsigned type, const void *payload, unsigned size);
