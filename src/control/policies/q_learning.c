/* "Optimizing Memory Management for Optimistic Simulation with Reinforcement Learning", section IV: before each event
 * an agent chooses to run it plain, to run it tracked, or to take a log first, so as to lose the least time.
 *
 * The agent's state is the kind of log that it could take and the number of events since the last one. An action is
 * charged either the loss to expect from the mean costs or, as in the paper, the loss that was measured after it.
 */
#include "control/policies/chance.h"
#include "control/policies/cost_model.h"

#include <math.h>

enum { EPSILON, LEARNING_RATE, DISCOUNT, REVIEW_EVENTS, MEASURED_LOSS, MODES, CONSTANT_COUNT };

static const struct policy_constant constants[CONSTANT_COUNT] = {
    [EPSILON] = {"epsilon", "Probability of a random action", 0.1, 0, 1},
    [LEARNING_RATE] = {"learning-rate", "Weight of a new return in a Q-factor", 0.5, 0, 1},
    [DISCOUNT] = {"discount", "Weight of a loss that comes one event later", 0.95, 0, 0.9999},
    [REVIEW_EVENTS] = {"review-events", "Events between two updates of the mean costs", 100, 1, 1e6},
    [MEASURED_LOSS] = {"measured-loss", "1 charges an action the time that it really lost; 0 the time to expect", 0, 0,
                       1},
    [MODES] = {"modes", "What the agent may take: 1 only full logs, 2 only incremental ones, 3 both", 3, 1, 3},
};

enum { LONGEST_INTERVAL = 40, STARTUP_INTERVAL = 4 };
enum action { RUN_PLAIN, RUN_TRACKED, TAKE_LOG, ACTION_COUNT };
enum phase { MEASURING_TRACKED, MEASURING_PLAIN, LEARNING };

enum { ONLY_FULL = 1, ONLY_INCREMENTAL };

static const float mean_weight = 0.1F; /* of a period of `review-events` */

struct situation {
	bool incremental; /* the next log can be */
	uint8_t distance; /* events since the last log */
};

struct agent {
	uint64_t chance;
	float plain_event, tracked_event, full_log, incremental_log, restore, rollback_probability;
	float q_factors[2][LONGEST_INTERVAL + 1][ACTION_COUNT];
	float lost_to_event, lost_to_log; /* as measured since the last decision */
	struct situation last, last_log;  /* in which the last event ran, and in which a log was chosen before it */
	uint8_t last_action;              /* TAKE_LOG until an event has run */
	bool awaits_log_time;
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

/* The actions that are open, a bit for each. */
typedef unsigned action_set;

static action_set ways_to_run(const struct policy_settings *settings)
{
	const int modes = (int)lround(settings->constants[MODES]);
	return (modes != ONLY_INCREMENTAL) << RUN_PLAIN | (modes != ONLY_FULL) << RUN_TRACKED;
}

static action_set options_at(const struct policy_settings *settings, uint32_t events_since_log)
{
	if(events_since_log >= interval_or_fixed(settings, LONGEST_INTERVAL))
		return 1 << TAKE_LOG;
	return ways_to_run(settings) | (events_since_log && !settings->fixed_interval) << TAKE_LOG;
}

static enum action best_action(const float *factors, action_set open)
{
	enum action best = __builtin_ctz(open);
	for(enum action action = best + 1; action < ACTION_COUNT; action++)
		if(open >> action & 1 && factors[action] < factors[best])
			best = action;
	return best;
}

static enum action random_action(struct agent *agent, action_set open)
{
	for(unsigned skipped = chance_bits(&agent->chance) % __builtin_popcount(open); skipped; skipped--)
		open &= open - 1;
	return __builtin_ctz(open);
}

static double least_loss(struct agent *agent, struct situation situation, action_set open)
{
	const float *factors = factors_of(agent, situation);
	return factors[best_action(factors, open)];
}

static enum action choose(struct agent *agent, double epsilon, struct situation situation, action_set open)
{
	return chance_fraction(&agent->chance) < epsilon ? random_action(agent, open)
	                                                 : best_action(factors_of(agent, situation), open);
}

static void update(float *factor, const double *values, double loss_from_here)
{
	*factor += (float)(values[LEARNING_RATE] * (loss_from_here - *factor));
}

static bool measures_loss(const struct policy_settings *settings)
{
	return settings->constants[MEASURED_LOSS] > 0;
}

static void learn_from_last_event(struct agent *agent, const struct policy_settings *settings, double loss_to_come)
{
	const enum action action = agent->last_action;
	if(action == TAKE_LOG)
		return;
	const double expected =
	    rollback_loss(agent, action, agent->last.distance) + (action == RUN_TRACKED ? tracking_cost(agent) : 0);
	const double loss = measures_loss(settings) ? agent->lost_to_event : expected;
	update(&factors_of(agent, agent->last)[action], settings->constants,
	       loss + settings->constants[DISCOUNT] * loss_to_come);
}

/* A log advances the simulation by no event, so what follows it is not discounted. */
static void learn_from_log(struct agent *agent, const struct policy_settings *settings, double loss)
{
	update(&factors_of(agent, agent->last_log)[TAKE_LOG], settings->constants,
	       loss + least_loss(agent, after_log, ways_to_run(settings)));
}

static enum log_action decide(void *state, const struct policy_settings *settings, const struct log_step *step,
                              struct log_plan *plan)
{
	struct agent *agent = state;
	const double epsilon = settings->constants[EPSILON];
	const enum log_action log = step->can_be_incremental ? LOG_INCREMENTAL : LOG_FULL;
	const uint32_t distance = step->events_since_log;
	if(agent->phase != LEARNING)
		return distance >= plan->interval ? log : LOG_NOTHING;

	struct situation now = {step->can_be_incremental || !distance, fmin(distance, LONGEST_INTERVAL)};
	const action_set open = options_at(settings, distance);
	if(agent->awaits_log_time)
		learn_from_log(agent, settings, agent->lost_to_log);
	learn_from_last_event(agent, settings, least_loss(agent, now, open));

	enum action action = choose(agent, epsilon, now, open);
	const bool logs = action == TAKE_LOG;
	agent->awaits_log_time = logs && measures_loss(settings);
	if(logs) {
		agent->last_log = now;
		if(!agent->awaits_log_time)
			learn_from_log(agent, settings, log_loss(agent, now));
		now = after_log;
		action = choose(agent, epsilon, now, ways_to_run(settings));
	}
	agent->last = now;
	agent->last_action = action;
	plan->tracked = action == RUN_TRACKED;
	return logs ? log : LOG_NOTHING;
}

static void observe(float *mean, const struct cost_sample *sample, float weight)
{
	if(sample->count)
		*mean += (*mean > 0 ? weight : 1) * ((float)mean_cost(sample) - *mean);
}

static void observe_means(struct agent *agent, const struct log_observation *seen, float weight)
{
	observe(&agent->plain_event, &seen->plain_event, weight);
	observe(&agent->tracked_event, &seen->tracked_event, weight);
	observe(&agent->full_log, &seen->full_log, weight);
	observe(&agent->incremental_log, &seen->incremental_log, weight);
	observe(&agent->restore, &seen->restore, weight);
	if(seen->executed)
		agent->rollback_probability += (agent->phase == MEASURING_TRACKED ? 1 : weight) *
		                               ((float)seen->rollbacks / seen->executed - agent->rollback_probability);
}

/* The paper's equation 2: all the time of logs and rollbacks, and the share of a tracked event that is tracking. */
static void observe_loss(struct agent *agent, const struct log_observation *seen)
{
	const double tracking_share = tracking_cost(agent) / fmaxf(agent->tracked_event, 1);
	agent->lost_to_event = (float)(tracking_share * seen->tracked_event.nanoseconds + seen->restore.nanoseconds +
	                               seen->coast_forward.nanoseconds);
	agent->lost_to_log = seen->full_log.nanoseconds + seen->incremental_log.nanoseconds;
}

static void start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                  struct log_plan *plan)
{
	(void)state_bytes;
	struct agent *agent = state;
	agent->chance = chance_stream(settings->seed, lp);
	agent->last_action = TAKE_LOG;
	*plan = (struct log_plan){
	    .tracked = ways_to_run(settings) >> RUN_TRACKED & 1,
	    .interval = interval_or_fixed(settings, STARTUP_INTERVAL),
	    .review_after = (uint32_t)settings->constants[REVIEW_EVENTS],
	    .times_events = measures_loss(settings),
	};
}

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	struct agent *agent = state;
	observe_means(agent, seen, mean_weight * (float)(plan->review_after / settings->constants[REVIEW_EVENTS]));
	observe_loss(agent, seen);
	if(agent->phase == MEASURING_TRACKED) {
		agent->phase = MEASURING_PLAIN;
		plan->tracked = !(ways_to_run(settings) >> RUN_PLAIN & 1);
	} else if(agent->phase == MEASURING_PLAIN) {
		agent->phase = LEARNING;
		set_initial_factors(agent);
		if(measures_loss(settings))
			plan->review_after = 1; /* so that each observation is of one action */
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
