/* What logging and restoring add to the cost of an event: equations 1 and 2 of Pellegrini, Vitali and Quaglia,
 * "Autonomic State Management for Optimistic Simulation Platforms". The first is the second without tracking.
 *
 * These are pure functions. All times are in nanoseconds.
 */
#pragma once

#include "control/policy.h"

/* The costs of one way of logging. */
struct mode_costs {
	double event;    /* in plain code */
	double tracking; /* what tracking adds to each event; 0 with full logs */
	double log;      /* the usual log of this mode */
	double full_log; /* matters only where full logs are interleaved with incremental ones */
	double restore;
	double rollback_probability; /* for each executed event */
};

/* For each event, with a log every `interval` events and a full one for every `full_after` of those (0: never). */
double log_overhead(const struct mode_costs *costs, uint32_t interval, uint32_t full_after);

/* The interval that balances logging against coasting forward, rounded up, between 1 and `longest`. */
uint32_t optimal_interval(const struct mode_costs *costs, uint32_t longest);

/* `wanted`, unless the user fixed the interval. */
static inline uint32_t interval_or_fixed(const struct policy_settings *settings, uint32_t wanted)
{
	return settings->fixed_interval ? settings->fixed_interval : wanted;
}

/* The sample must not be empty. */
static inline double mean_cost(const struct cost_sample *sample)
{
	return (double)sample->nanoseconds / sample->count;
}

static inline struct cost_sample join_samples(const struct cost_sample *a, const struct cost_sample *b)
{
	return (struct cost_sample){a->count + b->count, a->nanoseconds + b->nanoseconds, a->bytes + b->bytes};
}

/* The LP's whole processor time: its events at their sampled mean cost, its logs, restores and coasting forward. */
double processor_time(const struct log_observation *seen);

/* Fleischmann and Wilsey's cost function E_c, the time spent on logs and coasting forward. It is given for each
 * executed event, because periods end at a log and so differ in length. */
double saving_and_coasting_cost(const struct log_observation *seen);
