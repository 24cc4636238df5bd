#include "control/policies/parameters.h"

#include <math.h>

const struct policy_constant parameter_constants[AUTONOMIC_CONSTANT_COUNT] = {
    [LONGEST_INTERVAL] = {"longest-interval", "Upper bound on the events between two logs", 40, 1, 1e6},
    [MEAN_WEIGHT] = {"mean-weight", "Weight of a new sample in the exponential means", 0.1, 1e-3, 1},
    [REVIEW_EVENTS] = {"review-events", "Events over which rollbacks are counted", 100, 1, 1e6},
    [FULL_AFTER] = {"full-after", "Incremental logs between two full ones; 0 for no limit", 10, 0, 1e6},
    [FLUCTUATION] = {"fluctuation", "Relative change of a mean that reopens the choice of mode", 0.1, 0, 1},
    [PROBE_SPACING] = {"probe-spacing", "Logs between two probes of the other mode, per event of the interval", 20, 1,
                       1e6},
};

static bool is_sampled(const struct parameters *parameters, enum parameter which)
{
	return parameters->sampled >> which & 1;
}

/* Has the effect of `count` successive samples of the same value. */
static void add_samples(struct parameters *parameters, const double *constants, enum parameter which, double value,
                        uint32_t count)
{
	const double kept = is_sampled(parameters, which) ? pow(1 - constants[MEAN_WEIGHT], count) : 0;
	parameters->mean[which] = (float)(kept * parameters->mean[which] + (1 - kept) * value);
	parameters->sampled |= 1 << which;
}

static void observe_logs(struct parameters *parameters, const double *constants, const struct log_observation *seen)
{
	const struct cost_sample *incremental = &seen->incremental_log;
	const struct cost_sample logs = join_samples(&seen->full_log, incremental);
	if(logs.count)
		add_samples(parameters, constants, FULL_BYTES, (double)seen->state_bytes, logs.count);
	if(logs.bytes > 0)
		add_samples(parameters, constants, LOG_BYTE_COST, logs.nanoseconds / logs.bytes, logs.count);
	if(incremental->count)
		add_samples(parameters, constants, INCREMENTAL_BYTES, incremental->bytes / incremental->count,
		            incremental->count);
}

/* Only one version of the code ran, so its time is split between event and tracking in the known proportion. */
static void observe_events(struct parameters *parameters, const double *constants, const struct log_observation *seen)
{
	const bool tracked = seen->tracked_event.count > seen->plain_event.count;
	const struct cost_sample *sample = tracked ? &seen->tracked_event : &seen->plain_event;
	if(!sample->count)
		return;
	float *mean = parameters->mean;
	const double proportion = mean[EVENT_COST] > 0 ? mean[TRACKING_COST] / mean[EVENT_COST] : 0;
	add_samples(parameters, constants, EVENT_COST, mean_cost(sample) / (tracked ? 1 + proportion : 1),
	            sample->count);
	mean[TRACKING_COST] = (float)(proportion * mean[EVENT_COST]);
}

void parameters_observe(struct parameters *parameters, const double *constants, const struct log_observation *seen)
{
	observe_events(parameters, constants, seen);
	observe_logs(parameters, constants, seen);
	if(seen->executed)
		add_samples(parameters, constants, ROLLBACK_PROBABILITY, (double)seen->rollbacks / seen->executed, 1);
}

void parameters_observe_probe(struct parameters *parameters, const double *constants,
                              const struct log_observation *seen)
{
	float *mean = parameters->mean;
	const double tracked_event = (double)mean[EVENT_COST] + mean[TRACKING_COST];
	if(seen->tracked_event.count > seen->plain_event.count) {
		add_samples(parameters, constants, TRACKING_COST,
		            fmax(mean_cost(&seen->tracked_event) - mean[EVENT_COST], 0), seen->tracked_event.count);
	} else if(seen->plain_event.count) {
		add_samples(parameters, constants, TRACKING_COST,
		            fmax(tracked_event - mean_cost(&seen->plain_event), 0), seen->plain_event.count);
		mean[EVENT_COST] = (float)fmax(tracked_event - mean[TRACKING_COST], 0);
	}
	observe_logs(parameters, constants, seen);
}

struct mode_costs parameters_costs(const struct parameters *parameters, bool tracked)
{
	const float *mean = parameters->mean;
	const bool partial = tracked && is_sampled(parameters, INCREMENTAL_BYTES);
	return (struct mode_costs){
	    .event = mean[EVENT_COST],
	    .tracking = tracked ? mean[TRACKING_COST] : 0,
	    .log = (double)mean[LOG_BYTE_COST] * mean[partial ? INCREMENTAL_BYTES : FULL_BYTES],
	    .full_log = (double)mean[LOG_BYTE_COST] * mean[FULL_BYTES],
	    .rollback_probability = mean[ROLLBACK_PROBABILITY],
	};
}

struct log_plan parameters_plan(const struct parameters *parameters, const struct policy_settings *settings,
                                bool tracked)
{
	const double *constants = settings->constants;
	const struct mode_costs costs = parameters_costs(parameters, tracked);
	const uint32_t optimal = parameters->sampled ? optimal_interval(&costs, constants[LONGEST_INTERVAL]) : 1;
	return (struct log_plan){
	    .tracked = tracked,
	    .interval = interval_or_fixed(settings, optimal),
	    .full_after = tracked ? (uint32_t)constants[FULL_AFTER] : 0,
	    .review_after = (uint32_t)constants[REVIEW_EVENTS],
	};
}
