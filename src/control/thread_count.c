#include "control/thread_count.h"

#include <math.h>

static const double trial_share = 0.015; /* of the run's time that lost trials may cost */
static const double clear_margin = 1.03; /* by which a trial must win */
/* What an event takes on one thread, as a share of what it takes beside others. */
static const double least_sequential_share = 0.7, most_sequential_share = 0.9;
static const double least_weight = 0.05;/* of a period in the means */
static const double forgetting = 4;     /* so that they soon lose the cold start of a size */
static const double shortest_trial = 0.005;
static const double first_patience = 0.01, most_patience = 10;

struct thread_count thread_count_start(uint32_t most, uint32_t cores)
{
	return (struct thread_count){.most = most, .cores = cores, .size = most, .patience = first_patience};
}

static uint32_t fewer(const struct thread_count *threads)
{
	return threads->size > threads->cores ? threads->cores : threads->size / 2;
}

static uint32_t more(const struct thread_count *threads)
{
	const uint32_t sensible = threads->most < threads->cores ? threads->most : threads->cores;
	return threads->size >= sensible ? 0 : 2 * threads->size < sensible ? 2 * threads->size : sensible;
}

static uint32_t candidate(const struct thread_count *threads)
{
	const bool fewer_may_win =
	    threads->size > threads->cores || least_sequential_share * threads->parallelism < fewer(threads);
	if(fewer_may_win && (!threads->tried_fewer || !more(threads)))
		return fewer(threads);
	return more(threads);
}

static void enter(struct thread_count *threads, enum trial_phase phase)
{
	threads->phase = phase;
	threads->served = threads->trial_events = threads->plain_loss = 0;
}

static void consider_trial(struct thread_count *threads, const struct thread_period *period, double rate)
{
	const double weight = fmin(fmax(forgetting * period->elapsed / threads->served, least_weight), 1);
	threads->rate += weight * (rate - threads->rate);
	threads->parallelism += weight * (period->useful / period->elapsed - threads->parallelism);
	const uint32_t size = candidate(threads);
	const double loss = period->elapsed - most_sequential_share * period->useful / fmax(fewer(threads), 1);
	threads->plain_loss = size < threads->size ? fmax(threads->plain_loss + loss, 0) : 0;
	const double affordable = trial_share * threads->served + threads->plain_loss;
	if(!size || threads->served < threads->patience || affordable < period->change_price)
		return;
	threads->tried_fewer = size < threads->size;
	threads->size_before_trial = threads->size;
	threads->size = size;
	threads->trial_loss = period->change_price;
	enter(threads, THREADS_STARTING);
}

static void judge_trial(struct thread_count *threads)
{
	const double gain = threads->trial_events / threads->served / fmax(threads->rate, 1);
	if(gain > clear_margin) {
		threads->tried_fewer = !threads->tried_fewer; /* go on in the same direction */
		threads->patience = fmax(2 * first_patience, shortest_trial * pow(1 - 1 / gain, 2) / trial_share);
	} else {
		threads->size = threads->size_before_trial;
		threads->patience = fmin(fmax(2 * threads->patience, threads->trial_loss / trial_share), most_patience);
	}
	enter(threads, THREADS_SETTLED);
}

/* More threads that mostly wait or undo their work will not do better when their caches are warm. */
static bool is_hopeless(const struct thread_count *threads, const struct thread_period *period, double rate)
{
	return threads->size > threads->size_before_trial && threads->served > 2 * period->change_price &&
	       rate < threads->rate / 2 && period->useful < period->elapsed * threads->size_before_trial;
}

uint32_t thread_count_choose(struct thread_count *threads, const struct thread_period *period)
{
	const double rate = (double)period->committed / period->elapsed;
	threads->served += period->elapsed;
	if(threads->phase == THREADS_SETTLED) {
		consider_trial(threads, period, rate);
		return threads->size;
	}
	threads->trial_loss += period->elapsed * fmax(0, 1 - rate / fmax(threads->rate, 1));
	threads->trial_events += (double)period->committed;
	if(is_hopeless(threads, period, rate))
		judge_trial(threads);
	else if(threads->phase == THREADS_STARTING && threads->served >= 2 * period->change_price)
		enter(threads, THREADS_ON_TRIAL);
	else if(threads->phase == THREADS_ON_TRIAL && threads->served >= fmax(shortest_trial, period->change_price))
		judge_trial(threads);
	return threads->size;
}
