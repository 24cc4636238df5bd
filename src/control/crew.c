#include "control/crew.h"

#include <math.h>

static const double trial_share = 0.02;  /* of the run's time that lost trials may cost */
static const double clear_margin = 1.05; /* by which a trial must win */
static const double first_patience = 0.01, most_patience = 10;

struct crew crew_start(uint32_t most, uint32_t cores)
{
	return (struct crew){.most = most, .cores = cores, .size = most, .patience = first_patience};
}

static uint32_t fewer(const struct crew *crew)
{
	return crew->size > crew->cores ? crew->cores : crew->size / 2;
}

static uint32_t more(const struct crew *crew)
{
	const uint32_t sensible = crew->most < crew->cores ? crew->most : crew->cores;
	return crew->size >= sensible ? 0 : 2 * crew->size < sensible ? 2 * crew->size : sensible;
}

/* Fewer threads cannot win if they could not even run the handlers as fast. */
static uint32_t candidate(const struct crew *crew, const struct crew_period *period)
{
	const bool fewer_may_win = period->useful < 1.25 * fewer(crew) * period->elapsed;
	if(fewer_may_win && (!crew->tried_fewer || !more(crew)))
		return fewer(crew);
	return more(crew);
}

static void consider_trial(struct crew *crew, const struct crew_period *period, double rate)
{
	crew->rate = crew->served > 0 ? (crew->rate + rate) / 2 : rate;
	crew->served += period->elapsed;
	const uint32_t size = candidate(crew, period);
	if(!size || crew->served < crew->patience || trial_share * crew->served < period->change_price)
		return;
	crew->tried_fewer = size < crew->size;
	crew->size_before_trial = crew->size;
	crew->size = size;
	crew->phase = CREW_WARMING_UP;
	crew->trial_loss = period->change_price;
}

static void judge_trial(struct crew *crew, double rate)
{
	if(rate > clear_margin * crew->rate) {
		crew->tried_fewer = !crew->tried_fewer; /* go on in the same direction */
		crew->patience = 4 * first_patience;
	} else {
		crew->size = crew->size_before_trial;
		crew->patience = fmin(fmax(2 * crew->patience, crew->trial_loss / trial_share), most_patience);
	}
	crew->phase = CREW_SETTLED;
	crew->served = 0;
}

uint32_t crew_review(struct crew *crew, const struct crew_period *period)
{
	const double rate = (double)period->committed / period->elapsed;
	if(crew->phase == CREW_SETTLED) {
		consider_trial(crew, period, rate);
		return crew->size;
	}
	crew->trial_loss += period->elapsed * fmax(0, 1 - rate / fmax(crew->rate, 1));
	if(crew->phase == CREW_WARMING_UP)
		crew->phase = CREW_ON_TRIAL;
	else
		judge_trial(crew, rate);
	return crew->size;
}
