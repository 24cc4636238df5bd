#include "control/window.h"

#include <math.h>

enum { NARROWEST = 4, FIRST_WIDTH = 32, STRIDES_PER_WINDOW = 4, LONGEST_STRIDE = 256 };

/* Nanoseconds for which a worker may ignore the others. */
static const double shortest_silence = 10e3, longest_silence = 32e3;
static const double polling_share = 0.15;  /* a network that is slow to poll lengthens that */
static const double harm_of_rollbacks = 2; /* they cost the other workers too, which waiting does not */
static const double negligible_share = 0.005;

struct window window_start(uint32_t widest, bool only_bounds_memory, size_t byte_budget)
{
	return (struct window){
	    FIRST_WIDTH, FIRST_WIDTH / STRIDES_PER_WINDOW, widest, only_bounds_memory, byte_budget, shortest_silence};
}

static double clamp(double value, double least, double most)
{
	return fmax(least, fmin(value, most));
}

void window_adjust(struct window *window, const struct window_period *period)
{
	const double executed = fmax((double)period->executed, 1);
	const double negligible = negligible_share * period->elapsed;
	const double event_time = (period->elapsed - period->waited - period->polling) / executed;
	const double lost = harm_of_rollbacks * period->lost;
	const double change = period->polling > period->blocked + period->lost ? 1.25 : 0.8;
	window->silence = clamp(change * window->silence, shortest_silence, longest_silence);
	const double silence =
	    fmax(window->silence, period->polling / fmax((double)period->strides, 1) / polling_share);
	const double longest_stride = clamp(silence / fmax(event_time, 1), 1, LONGEST_STRIDE);
	const double cramp = period->held_back + (window->stride + 1 < longest_stride ? period->polling : 0);
	double width = window->events;
	if(window->only_bounds_memory)
		width *= 2;
	else if(lost > cramp + negligible)
		width *= lost > 4 * (cramp + negligible) ? 0.7 : 0.9;
	else if(cramp > 1.5 * lost + negligible)
		width = width * 1.25 + 1;
	else if(lost < negligible && width < STRIDES_PER_WINDOW * longest_stride)
		width = width * 1.1 + 1; /* a longer stride is worth having while it costs nothing */

	const double affordable = (double)window->byte_budget * executed / fmax((double)period->bulk_bytes, 1);
	window->events = (uint32_t)clamp(fmin(width, affordable), NARROWEST, window->widest);

	window->stride = (uint32_t)clamp(window->events / (double)STRIDES_PER_WINDOW, 1, longest_stride);
}
