#include "control/prefetching.h"

#include <math.h>

enum { FEWEST_EVENTS = 16 };

static const double shortest_shift = 100e3; /* nanoseconds */
static const double trial_share = 0.003;    /* of the time that trials may cost */
static const double trial_weight = 1.0 / 16;
static const double largest_credible_gain = 0.5; /* one shift may have been interrupted */

/* Only neighbouring shifts are compared, so a machine or a model whose speed drifts does not mislead. */
static void judge_trial(struct prefetching *prefetching, double cost)
{
	const double on = prefetching->is_on ? cost : prefetching->last_cost,
	             off = prefetching->is_on ? prefetching->last_cost : cost;
	const double gain = fmax(fmin(2 * (off - on) / (off + on), largest_credible_gain), -largest_credible_gain);
	prefetching->gain += trial_weight * (gain - prefetching->gain);
	prefetching->shifts = 0;
}

void prefetching_note(struct prefetching *prefetching, uint64_t events, double nanoseconds)
{
	prefetching->events += events;
	prefetching->time += nanoseconds;
	if(prefetching->events < FEWEST_EVENTS || prefetching->time < shortest_shift)
		return;
	const double cost = prefetching->time / (double)prefetching->events;
	if(prefetching->on_trial)
		judge_trial(prefetching, cost);
	prefetching->on_trial = !prefetching->on_trial && ++prefetching->shifts * trial_share > fabs(prefetching->gain);
	prefetching->is_on = (prefetching->gain > 0) != prefetching->on_trial;
	prefetching->last_cost = cost;
	prefetching->events = 0;
	prefetching->time = 0;
}
