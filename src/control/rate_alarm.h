/* Tells whether something keeps happening more often than once in so many events. It starts as zeros. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct rate_alarm {
	double excess;
	uint64_t noted_at;
};

/* Takes note of it, after `events` in all. Returns whether it has happened `times` more than that rate explains. */
static inline bool rate_alarm_note(struct rate_alarm *alarm, uint64_t events, double spacing, unsigned times)
{
	const double left = alarm->excess - (double)(events - alarm->noted_at) / spacing;
	*alarm = (struct rate_alarm){(left > 0 ? left : 0) + 1, events};
	return alarm->excess > times;
}
