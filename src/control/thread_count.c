#include "control/thread_count.h"

#include <math.h>

/* Of the run's time that trials may cost. A model that has doubled in size is likely to have more parallelism. */
static const double trial_share = 0.015, trial_share_after_growth = 0.1;
static const double clear_margin = 1.03; /* by which a trial must win */
/* What an event takes on one thread, as a share of what it takes beside others. */
static const double least_sequential_share = 0.7, usual_sequential_share = 0.8;
static const double least_weight = 0.05; /* of a period in the means */
static const double forgetting = 4;      /* so that they soon lose the cold start of a size */

/* Seconds. Many runs begin with a phase of little parallelism, and any may lose a core for a moment. */
static const double tolerated_loss = 0.004, most_loss_in_period = 0.002, calm_before_doubt = 0.2;
static const double shortest_trial = 0.005;
static const double first_patience = 0.005, most_patience = 10;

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

static bool is_fewer_worth_trying(const struct thread_count *threads, double price)
{
	if(!fewer(threads))
		return false;
	if(threads->plain_loss > tolerated_loss + price)
		return true;
	const bool is_in_doubt =
	    threads->served > calm_before_doubt && least_sequential_share * threads->parallelism < fewer(threads);
	return (is_in_doubt || threads->size > threads->cores) && trial_share * threads->served > price;
}

static bool is_more_worth_trying(const struct thread_count *threads, double price)
{
	const bool has_grown = price > 2 * threads->price_at_trial;
	return more(threads) && (has_grown ? trial_share_after_growth : trial_share) * threads->served > price;
}

/* Returns 0 for none. */
static uint32_t candidate(const struct thread_count *threads, double price)
{
	const bool more_is_worth_trying = is_more_worth_trying(threads, price);
	if(is_fewer_worth_trying(threads, price) && (!threads->tried_fewer || !more_is_worth_trying))
		return fewer(threads);
	return more_is_worth_trying ? more(threads) : 0;
}

static void enter(struct thread_count *threads, enum trial_phase phase)
{
	threads->phase = phase;
	threads->served = threads->trial_events = threads->trial_useful = threads->plain_loss = 0;
}

static void observe_settled(struct thread_count *threads, const struct thread_period *period, double rate)
{
	const double weight = fmin(fmax(forgetting * period->elapsed / threads->served, least_weight), 1);
	threads->rate += weight * (rate - threads->rate);
	threads->parallelism += weight * (period->useful / period->elapsed - threads->parallelism);
	const double loss = period->elapsed - usual_sequential_share * period->useful / fmax(fewer(threads), 1);
	threads->plain_loss = fmax(threads->plain_loss + fmin(loss, fmax(most_loss_in_period, threads->last_loss)), 0);
	threads->last_loss = loss;
}

static void consider_trial(struct thread_count *threads, double price)
{
	const uint32_t size = threads->served < threads->patience ? 0 : candidate(threads, price);
	if(!size)
		return;
	threads->tried_fewer = size < threads->size;
	threads->size_before_trial = threads->size;
	threads->size = size;
	threads->trial_loss = threads->price_at_trial = price;
	enter(threads, THREADS_STARTING);
}

/* Rates mislead when the model's events change meanwhile, so more threads that are busy enough win anyway. */
static void judge_trial(struct thread_count *threads)
{
	const double gain = threads->trial_events / threads->served / fmax(threads->rate, 1);
	const bool is_busy =
	    threads->size > threads->size_before_trial &&
	    least_sequential_share * threads->trial_useful / threads->served > threads->size_before_trial;
	if(gain > clear_margin || is_busy) {
		const double cost_of_return = shortest_trial * pow(1 - 1 / fmax(gain, 1), 2);
		threads->tried_fewer = !threads->tried_fewer; /* go on in the same direction */
		threads->patience = fmax(4 * first_patience, cost_of_return / (2 * trial_share));
	} else {
		threads->size = threads->size_before_trial;
		threads->patience = fmin(fmax(2 * threads->patience, threads->trial_loss / trial_share), most_patience);
	}
	enter(threads, THREADS_SETTLED);
}

/* More threads that mostly wait or undo their work will not do better when their caches are warm. */
static bool is_hopeless(const struct thread_count *threads, const struct thread_period *period, double rate)
{
	return threads->size > threads->size_before_trial && threads->served > period->elapsed + period->change_price &&
	       rate < threads->rate / 2 && period->useful < period->elapsed * threads->size_before_trial;
}

static void go_on_with_trial(struct thread_count *threads, const struct thread_period *period, double rate)
{
	const bool is_starting = threads->phase == THREADS_STARTING;
	threads->trial_loss += period->elapsed * fmax(0, 1 - rate / fmax(threads->rate, 1));
	threads->trial_events += (double)period->committed;
	threads->trial_useful += period->useful;
	if(is_hopeless(threads, period, rate) ||
	   (!is_starting && threads->served >= fmax(shortest_trial, period->change_price)))
		judge_trial(threads);
	else if(is_starting && threads->served >= 2 * period->change_price)
		enter(threads, THREADS_ON_TRIAL);
}

uint32_t thread_count_choose(struct thread_count *threads, const struct thread_period *period)
{
	const double rate = (double)period->committed / period->elapsed;
	threads->served += period->elapsed;
	if(threads->phase == THREADS_SETTLED) {
		observe_settled(threads, period, rate);
		consider_trial(threads, period->change_price);
	} else {
		go_on_with_trial(threads, period, rate);
	}
	return threads->size;
}
