#include "control/cut_schedule.h"

#include <math.h>

enum { LEAST_QUOTA = 1000, QUOTA_PER_LP = 32, HISTORY_SHARE = 16, STEP_GROWTH = 4, LEAST_ALARM = 4096 };

/* The events between two questions. */
static uint64_t quota(const struct cut_schedule *schedule, uint64_t committed)
{
	const uint64_t by_lps = QUOTA_PER_LP * schedule->lps, by_history = committed / HISTORY_SHARE;
	const uint64_t larger = by_lps > by_history ? by_lps : by_history;
	return larger > LEAST_QUOTA ? larger : LEAST_QUOTA;
}

/* Aims a little past the next question, at the rate of events since the last cut. */
static double next_step(const struct cut_schedule *schedule, uint64_t committed, double next_time)
{
	const uint64_t events = committed - schedule->committed_at_cut;
	const double span = next_time - schedule->last_time;
	if(!events || span <= 0)
		return schedule->step / STEP_GROWTH;
	const double whole = (double)quota(schedule, committed);
	const double wanted = 1.1 * whole - (double)(committed - schedule->committed_at_question);
	return fmin(span * wanted / (double)events, STEP_GROWTH * (schedule->step > 0 ? schedule->step : span));
}

static double next_multiple(double step, double time)
{
	const double steps = floor(time / step);
	return steps * step > time ? steps * step : (steps + 1) * step > time ? (steps + 1) * step : (steps + 2) * step;
}

bool cut_schedule_note(struct cut_schedule *schedule, uint64_t committed, double next_time, double *next_cut)
{
	const uint64_t since_question = committed - schedule->committed_at_question;
	const bool asks = schedule->fixed_step > 0 ? since_question > 0 : since_question >= quota(schedule, committed);
	if(asks)
		schedule->committed_at_question = committed;
	schedule->step = next_step(schedule, committed, next_time);
	schedule->last_time = next_time;
	schedule->committed_at_cut = committed;

	const double aim =
	    schedule->fixed_step > 0 ? next_multiple(schedule->fixed_step, next_time) : next_time + schedule->step;
	*next_cut = fmax(aim, nextafter(next_time, INFINITY));
	return asks;
}

uint64_t cut_schedule_alarm(const struct cut_schedule *schedule, uint64_t events)
{
	if(schedule->fixed_step > 0)
		return UINT64_MAX;
	return events + LEAST_ALARM + events / 2 + 16 * quota(schedule, schedule->committed_at_cut) / schedule->lps;
}
