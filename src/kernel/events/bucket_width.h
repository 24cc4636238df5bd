/* How much time a calendar's bucket should span: enough for a few dozen events. */
#pragma once

#include "kernel/events/event.h"

enum { SURVEY_SAMPLES = 64 };

/* A sample of the times of the pending events. */
struct survey {
	size_t events;
	double earliest;
	size_t spacing, until_sample, count;
	double times[SURVEY_SAMPLES];
};

/* Each of the `events` must then be given to survey_add. */
struct survey survey_start(size_t events);
void survey_add(struct event_ref ref, void *survey);

/* Buckets for each unit of time, or 0 if nothing can be told. `taken` events have left the queue since its front was at
 * the time `since`. */
double bucket_width_inverse(struct survey *survey, size_t taken, double since);
