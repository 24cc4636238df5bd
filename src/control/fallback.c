#include "control/fallback.h"

#include <math.h>

enum { LEAST_EVENTS = 16 };

static const double cost_per_length = 2; /* the workers wait for the barrier, and lose their lead at it */
static const double tolerated_share = 0.4, tolerated_debt = 1e-3;
static const double attempt_share = 0.02;

bool fallback_note(struct fallback *fallback, double now, double barrier_length)
{
	const double cost = cost_per_length * barrier_length;
	fallback->debt += cost - tolerated_share * (now - fallback->noted_at);
	fallback->noted_at = now;
	if(fallback->debt <= 0) {
		fallback->debt = 0;
		fallback->events = 0;
	}
	return ++fallback->events >= LEAST_EVENTS && fallback->debt > tolerated_debt;
}

void fallback_begin(struct fallback *fallback, double now, double change_price)
{
	const bool failed_again = now - fallback->until < fallback->length;
	const double by_cost = (fallback->debt + 2 * change_price) / attempt_share;
	fallback->length = fmax(by_cost, failed_again ? 2 * fallback->length : 0);
	fallback->until = now + fallback->length;
}
