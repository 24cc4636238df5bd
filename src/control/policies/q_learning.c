/* "Optimizing Memory Management for Optimistic Simulation with Reinforcement Learning", section IV: before each event
 * an agent chooses to run it plain, to run it tracked, or to take a log first, so as to lose the least time.
 *
 * The agent's state is the kind of log that it could take and the number of events since the last one. The engine
 * times only some events, so an action's loss is charged at the mean costs measured so far.
 */
#include "control/policies/chance.h"
#include "control/policies/cost_model.h"

#include <math.h>

enum { EPSILON, LEARNING_RATE, DISCOUNT, REVIEW_EVENTS, CONSTANT_COUNT };

static const struct policy_constant constants[CONSTANT_COUNT] = {
    [EPSILON] = {"epsilon", "Probability of a random action", 0.1, 0, 1},
    [LEARNING_RATE] = {"learning-rate", "Weight of a new return in a Q-factor", 0.5, 0, 1},
    [DISCOUNT] = {"discount", "Weight of a loss that comes one event later", 0.95, 0, 0.9999},
    [REVIEW_EVENTS] = {"review-events", "Events between two updates of the mean costs", 100, 1, 1e6},
};

enum { LONGEST_INTERVAL = 40, STARTUP_INTERVAL = 4 };
enum action { RUN_PLAIN, RUN_TRACKED, TAKE_LOG, ACTION_COUNT };
enum phase { MEASURING_TRACKED, MEASURING_PLAIN, LEARNING };

static const float mean_weight = 0.1F;

struct situation {
	bool incremental; /* the next log can be */
	uint8_t distance; /* events since the last log */
};

struct agent {
	uint64_t chance;
	float plain_event, tracked_event, full_log, incremental_log, restore, rollback_probability;
	float q_factors[2][LONGEST_INTERVAL + 1][ACTION_COUNT];
	struct situation last; /* in which the last event ran */
	uint8_t last_action;   /* TAKE_LOG until an event has */
	uint8_t phase;
};

static const struct situation after_log = {true, 0};

static float *factors_of(struct agent *agent, struct situation situation)
{
	return agent->q_factors[situation.incremental][situation.distance];
}

static double tracking_cost(const struct agent *agent)
{
	return fmaxf(agent->tracked_event - agent->plain_event, 0);
}

/* The expected loss to rollbacks of an event from which they coast forward over `replays` others. */
static double rollback_loss(const struct agent *agent, enum action action, double replays)
{
	const double event = agent->plain_event + (action == RUN_TRACKED ? tracking_cost(agent) : 0);
	return agent->rollback_probability * (agent->restore + replays * event);
}

static double log_loss(const struct agent *agent, struct situation situation)
{
	return situation.incremental ? agent->incremental_log : agent->full_log;
}

static void set_initial_factors(struct agent *agent)
{
	for(int incremental = 0; incremental < 2; incremental++) {
		for(int distance = 0; distance <= LONGEST_INTERVAL; distance++) {
			const struct situation situation = {incremental, distance};
			float *factors = factors_of(agent, situation);
			factors[RUN_PLAIN] = (float)rollback_loss(agent, RUN_PLAIN, distance / 2.0);
			factors[RUN_TRACKED] = (float)rollback_loss(agent, RUN_TRACKED, distance / 2.0);
			factors[TAKE_LOG] = (float)log_loss(agent, situation);
		}
	}
}

/* The actions that are open, from `first` to `last`. */
struct options {
	enum action first, last;
};

static const struct options runs_only = {RUN_PLAIN, RUN_TRACKED};

static struct options options_at(const struct policy_settings *settings, uint32_t events_since_log)
{
	if(events_since_log >= interval_or_fixed(settings, LONGEST_INTERVAL))
		return (struct options){TAKE_LOG, TAKE_LOG};
	return events_since_log && !settings->fixed_interval ? (struct options){RUN_PLAIN, TAKE_LOG} : runs_only;
}

static enum action best_action(const float *factors, struct options options)
{
	enum action best = options.first;
	for(enum action action = options.first + 1; action <= options.last; action++)
		if(factors[action] < factors[best])
			best = action;
	return best;
}

static double least_loss(struct agent *agent, struct situation situation, struct options options)
{
	const float *factors = factors_of(agent, situation);
	return factors[best_action(factors, options)];
}

static enum action choose(struct agent *agent, double epsilon, struct situation situation, struct options options)
{
	if(chance_fraction(&agent->chance) < epsilon)
		return options.first + chance_bits(&agent->chance) % (options.last - options.first + 1);
	return best_action(factors_of(agent, situation), options);
}

static void update(float *factor, const double *values, double loss_from_here)
{
	*factor += (float)(values[LEARNING_RATE] * (loss_from_here - *factor));
}

static void learn_from_last_event(struct agent *agent, const double *values, double loss_to_come)
{
	const enum action action = agent->last_action;
	if(action == TAKE_LOG)
		return;
	const double loss =
	    rollback_loss(agent, action, agent->last.distance) + (action == RUN_TRACKED ? tracking_cost(agent) : 0);
	update(&factors_of(agent, agent->last)[action], values, loss + values[DISCOUNT] * loss_to_come);
}

static enum log_action decide(void *state, const struct policy_settings *settings, const struct log_step *step,
                              struct log_plan *plan)
{
	struct agent *agent = state;
	const double *values = settings->constants;
	const enum log_action log = step->can_be_incremental ? LOG_INCREMENTAL : LOG_FULL;
	const uint32_t distance = step->events_since_log;
	if(agent->phase != LEARNING)
		return distance >= plan->interval ? log : LOG_NOTHING;

	struct situation now = {step->can_be_incremental || !distance, fmin(distance, LONGEST_INTERVAL)};
	const struct options options = options_at(settings, distance);
	learn_from_last_event(agent, values, least_loss(agent, now, options));

	enum action action = choose(agent, values[EPSILON], now, options);
	const bool logs = action == TAKE_LOG;
	if(logs) { /* a log advances the simulation by no event, so what follows it is not discounted */
		update(&factors_of(agent, now)[TAKE_LOG], values,
		       log_loss(agent, now) + least_loss(agent, after_log, runs_only));
		now = after_log;
		action = choose(agent, values[EPSILON], now, runs_only);
	}
	agent->last = now;
	agent->last_action = action;
	plan->tracked = action == RUN_TRACKED;
	return logs ? log : LOG_NOTHING;
}

static void observe(float *mean, const struct cost_sample *sample)
{
	if(sample->count)
		*mean += (*mean > 0 ? mean_weight : 1) * ((float)mean_cost(sample) - *mean);
}

static void start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                  struct log_plan *plan)
{
	(void)state_bytes;
	struct agent *agent = state;
	agent->chance = chance_stream(settings->seed, lp);
	agent->last_action = TAKE_LOG;
	*plan = (struct log_plan){
	    .tracked = true,
	    .interval = interval_or_fixed(settings, STARTUP_INTERVAL),
	    .review_after = (uint32_t)settings->constants[REVIEW_EVENTS],
	};
}

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	(void)settings;
	struct agent *agent = state;
	observe(&agent->plain_event, &seen->plain_event);
	observe(&agent->tracked_event, &seen->tracked_event);
	observe(&agent->full_log, &seen->full_log);
	observe(&agent->incremental_log, &seen->incremental_log);
	observe(&agent->restore, &seen->restore);
	if(seen->executed)
		agent->rollback_probability += (agent->phase == MEASURING_TRACKED ? 1 : mean_weight) *
		                               ((float)seen->rollbacks / seen->executed - agent->rollback_probability);

	if(agent->phase == MEASURING_TRACKED) {
		agent->phase = MEASURING_PLAIN;
		plan->tracked = false;
	} else if(agent->phase == MEASURING_PLAIN) {
		agent->phase = LEARNING;
		set_initial_factors(agent);
	}
}

const struct log_policy q_learning_policy = {
    .name = "q-learning",
    .state_size = sizeof(struct agent),
    .constants = constants,
    .constant_count = CONSTANT_COUNT,
    .start = start,
    .review = review,
    .decide = decide,
};
