/* When to cut, and at which cuts to ask the model whether it is done.
 *
 * Every answer is a function of the committed history alone, so all modes of running make the same cuts.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct cut_schedule {
	uint64_t lps;
	double fixed_step; /* 0 lets the step adapt */
	double step;
	double last_time;
	uint64_t committed_at_cut, committed_at_question;
};

/* Takes note of a cut, at which `committed` events have run and the earliest pending one is at `next_time`. Returns
 * whether to ask the model, and sets `next_cut`, which is later than `next_time`. */
bool cut_schedule_note(struct cut_schedule *schedule, uint64_t committed, double next_time, double *next_cut);

/* A step can be far too long, when events suddenly crowd together or time stands still. So an LP that has run `events`
 * events forces a cut when it has run as many as this returns, unless the model is asked before. */
uint64_t cut_schedule_alarm(const struct cut_schedule *schedule, uint64_t events);
