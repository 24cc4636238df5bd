#include "control/crew.h"

#include <math.h>

static const double trial_share = 0.02;  /* of the run's time that lost trials may cost */
static const double clear_margin = 1.08; /* by which a trial must win */
static const double least_weight = 0.1;  /* of a period in the means */
static const double forgetting = 4;      /* so that they soon lose the cold start of a size */
static const double shortest_trial = 0.005;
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
static uint32_t candidate(const struct crew *crew)
{
	const bool fewer_may_win = crew->parallelism < fewer(crew);
	if(fewer_may_win && (!crew->tried_fewer || !more(crew)))
		return fewer(crew);
	return more(crew);
}

static void enter(struct crew *crew, enum crew_phase phase)
{
	crew->phase = phase;
	crew->served = crew->trial_events = 0;
}

static void consider_trial(struct crew *crew, const struct crew_period *period, double rate)
{
	const double weight = fmin(fmax(forgetting * period->elapsed / crew->served, least_weight), 1);
	crew->rate += weight * (rate - crew->rate);
	crew->parallelism += weight * (period->useful / period->elapsed - crew->parallelism);
	const uint32_t size = candidate(crew);
	if(!size || crew->served < crew->patience || trial_share * crew->served < period->change_price)
		return;
	crew->tried_fewer = size < crew->size;
	crew->size_before_trial = crew->size;
	crew->size = size;
	crew->trial_loss = period->change_price;
	enter(crew, CREW_WARMING_UP);
}

static void judge_trial(struct crew *crew)
{
	if(crew->trial_events / crew->served > clear_margin * crew->rate) {
		crew->tried_fewer = !crew->tried_fewer; /* go on in the same direction */
		crew->patience = 4 * first_patience;
	} else {
		crew->size = crew->size_before_trial;
		crew->patience = fmin(fmax(2 * crew->patience, crew->trial_loss / trial_share), most_patience);
	}
	enter(crew, CREW_SETTLED);
}

uint32_t crew_review(struct crew *crew, const struct crew_period *period)
{
	const double rate = (double)period->committed / period->elapsed;
	crew->served += period->elapsed;
	if(crew->phase == CREW_SETTLED) {
		consider_trial(crew, period, rate);
		return crew->size;
	}
	crew->trial_loss += period->elapsed * fmax(0, 1 - rate / fmax(crew->rate, 1));
	crew->trial_events += (double)period->committed;
	if(crew->phase == CREW_WARMING_UP && crew->served >= 2 * period->change_price)
		enter(crew, CREW_ON_TRIAL);
	else if(crew->phase == CREW_ON_TRIAL && crew->served >= fmax(shortest_trial, period->change_price))
		judge_trial(crew);
	return crew->size;
}
