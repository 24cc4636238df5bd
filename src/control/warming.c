#include "control/warming.h"

#include <math.h>

enum { FEWEST_EVENTS = 16 };

static const double shortest_shift = 100e3; /* nanoseconds */
static const double trial_share = 0.003;    /* of the time that trials may cost */
static const double trial_weight = 1.0 / 16;
static const double largest_credible_gain = 0.5; /* one shift may have been interrupted */

/* Only neighbouring shifts are compared, so a machine or a model whose speed drifts does not mislead. */
static void judge_trial(struct warming *warming, double cost)
{
	const double on = warming->is_on ? cost : warming->last_cost, off = warming->is_on ? warming->last_cost : cost;
	const double gain = fmax(fmin(2 * (off - on) / (off + on), largest_credible_gain), -largest_credible_gain);
	warming->gain += trial_weight * (gain - warming->gain);
	warming->shifts = 0;
}

void warming_note(struct warming *warming, uint64_t events, double nanoseconds)
{
	warming->events += events;
	warming->time += nanoseconds;
	if(warming->events < FEWEST_EVENTS || warming->time < shortest_shift)
		return;
	const double cost = warming->time / (double)warming->events;
	if(warming->on_trial)
		judge_trial(warming, cost);
	warming->on_trial = !warming->on_trial && ++warming->shifts * trial_share > fabs(warming->gain);
	warming->is_on = (warming->gain > 0) != warming->on_trial;
	warming->last_cost = cost;
	warming->events = 0;
	warming->time = 0;
}
