#include "kernel/events/bucket_width.h"

#include <float.h>
#include <math.h>

enum { NARROWEST_BUCKET = 20, WIDEST_BUCKET = 64 }; /* in events */

struct survey survey_start(size_t events)
{
	return (struct survey){.events = events, .earliest = DBL_MAX, .spacing = events / SURVEY_SAMPLES + 1};
}

void survey_add(struct event_ref ref, void *survey)
{
	struct survey *self = survey;
	self->earliest = ref.time < self->earliest ? ref.time : self->earliest;
	if(!self->until_sample--) {
		self->times[self->count++] = ref.time;
		self->until_sample = self->spacing - 1;
	}
}

static int compare_times(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The events for each unit of time soon after the earliest; 0 if all are tied. */
static double density_at_front(struct survey *survey)
{
	qsort(survey->times, survey->count, sizeof *survey->times, compare_times);
	for(size_t i = survey->count / 4; i < survey->count; i++)
		if(survey->times[i] > survey->earliest)
			return (double)((i + 1) * survey->spacing) / (survey->times[i] - survey->earliest);
	return 0;
}

/* A wide bucket costs little to open for each event, but more events are sent into it when it is open. */
static double events_per_bucket(size_t events)
{
	return fmin(fmax((double)events / 16, NARROWEST_BUCKET), WIDEST_BUCKET);
}

/* The rate at which events have been leaving is the best guide; failing that, their density near the front. */
double bucket_width_inverse(struct survey *survey, size_t taken, double since)
{
	double rate = (double)taken / (survey->earliest - since);
	if(taken < SURVEY_SAMPLES || !(rate > 0 && isfinite(rate)))
		rate = density_at_front(survey);
	return rate / events_per_bucket(survey->events);
}
