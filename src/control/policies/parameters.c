#include "control/policies/parameters.h"

#include <math.h>

/* In the logarithm of the slowdown. */
static const double first_slowdown = 0.05, first_doubt = 0.1 * 0.1, drift_between_probes = 0.02 * 0.02;
static const double surprise = 4; /* standard deviations */

const struct policy_constant parameter_constants[AUTONOMIC_CONSTANT_COUNT] = {
    [LONGEST_INTERVAL] = {"longest-interval", "Upper bound on the events between two logs", 40, 1, 1e6},
    [MEAN_WEIGHT] = {"mean-weight", "Weight of a new sample in the exponential means", 0.1, 1e-3, 1},
    [REVIEW_EVENTS] = {"review-events", "Events over which rollbacks are counted", 100, 1, 1e6},
    [FULL_AFTER] = {"full-after", "Incremental logs between two full ones; 0 for no limit", 10, 0, 1e6},
    [FLUCTUATION] = {"fluctuation", "Relative change of a mean that reopens the choice of mode", 0.1, 0, 1},
    [PROBE_SPACING] = {"probe-spacing", "Events between two probes of the other mode, for each event of a probe", 20, 1,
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

/* Of the events in a period, which all ran in one version. */
static double unevenness_of(const struct log_observation *seen)
{
	const struct cost_sample events = join_samples(&seen->plain_event, &seen->tracked_event);
	const double total = fmax(events.nanoseconds, 1);
	return fmax(events.count * (double)seen->event_squares / (total * total) - 1, 0);
}

/* Only one version of the code ran, so its time is split between event and tracking in the known proportion. */
static void observe_events(struct parameters *parameters, const double *constants, const struct log_observation *seen)
{
	const bool tracked = seen->tracked_event.count > seen->plain_event.count;
	const struct cost_sample *sample = tracked ? &seen->tracked_event : &seen->plain_event;
	if(!sample->count)
		return;
	float *mean = parameters->mean;
	const double weight = sample->count / (sample->count + (is_sampled(parameters, EVENT_COST) ? 256.0 : 0));
	const double shift =
	    mean[EVENT_COST] > 0
	        ? log(fmax(mean_cost(sample), 1) / (mean[EVENT_COST] + (tracked ? mean[TRACKING_COST] : 0)))
	        : 0;
	parameters->unevenness +=
	    (float)(weight * (unevenness_of(seen) + (sample->count == 1 ? shift * shift : 0) - parameters->unevenness));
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

/* A probe is short, and events differ far more than tracking adds. So this is a Kalman filter: a probe counts for as
 * much as the evenness of the events deserves, and one that is far outside all doubt starts the estimate afresh. */
static void estimate_slowdown(struct parameters *parameters, double measured, double variance)
{
	const bool is_first = !is_sampled(parameters, TRACKING_COST);
	const double before = is_first ? first_slowdown : parameters->slowdown, error = measured - before;
	double doubt = is_first ? first_doubt : parameters->doubt + drift_between_probes;
	if(error * error > surprise * surprise * (doubt + variance))
		doubt = error * error;
	const double gain = doubt / (doubt + variance);
	parameters->slowdown = (float)(before + gain * error);
	parameters->doubt = (float)((1 - gain) * doubt);
	parameters->sampled |= 1 << TRACKING_COST;
}

void parameters_observe_probe(struct parameters *parameters, const double *constants,
                              const struct log_observation *seen)
{
	float *mean = parameters->mean;
	const bool tracked = seen->tracked_event.count > seen->plain_event.count;
	const struct cost_sample *probe = tracked ? &seen->tracked_event : &seen->plain_event;
	const double usual = (double)mean[EVENT_COST] + (tracked ? 0 : mean[TRACKING_COST]);
	if(probe->count && usual > 0) {
		const double ratio = log(fmax(mean_cost(probe), 1) / usual);
		const double unevenness = fmax(unevenness_of(seen), parameters->unevenness);
		estimate_slowdown(parameters, tracked ? ratio : -ratio,
		                  unevenness * (1.0 / probe->count + constants[MEAN_WEIGHT]));
		const double factor = exp(fmax(parameters->slowdown, 0));
		mean[EVENT_COST] = (float)(tracked ? usual : usual / factor);
		mean[TRACKING_COST] = (float)((factor - 1) * mean[EVENT_COST]);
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
