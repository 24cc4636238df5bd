/* Whether events must run alone so often that one thread would be faster, and when to try more threads again.
 *
 * Each such event adds its cost to a debt that shrinks as time passes. Attempts that fail are spaced so that they cost
 * a small share of the run. All times are in seconds. It starts as zeros.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct fallback {
	double debt, noted_at;
	uint32_t events; /* since the debt was last paid off */
	double length, until;
};

/* Takes note of an event whose barrier ended `now`. Returns whether to fall back to one thread. */
bool fallback_note(struct fallback *fallback, double now, double barrier_length);

/* Sets `until`. `change_price` is what a change of the thread count costs. */
void fallback_begin(struct fallback *fallback, double now, double change_price);
