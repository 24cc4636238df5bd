#include "control/policies/cost_model.h"

#include <math.h>

double log_overhead(const struct mode_costs *costs, uint32_t interval, uint32_t full_after)
{
	const double interleaved = full_after ? (costs->full_log - costs->log) / full_after : 0;
	const double coasting = (interval - 1) / 2.0 * (costs->event + costs->tracking);
	return (costs->log + interleaved) / interval + costs->rollback_probability * (costs->restore + coasting) +
	       costs->tracking;
}

uint32_t optimal_interval(const struct mode_costs *costs, uint32_t longest)
{
	const double replay = costs->rollback_probability * (costs->event + costs->tracking);
	if(replay <= 0)
		return longest;
	return (uint32_t)fmin(fmax(ceil(sqrt(2 * costs->log / replay)), 1), longest);
}

static double saving_and_coasting_time(const struct log_observation *seen)
{
	return (double)seen->full_log.nanoseconds + seen->incremental_log.nanoseconds + seen->coast_forward.nanoseconds;
}

double processor_time(const struct log_observation *seen)
{
	const struct cost_sample events = join_samples(&seen->plain_event, &seen->tracked_event);
	const double forward = events.count ? mean_cost(&events) * seen->executed : 0;
	return forward + saving_and_coasting_time(seen) + seen->restore.nanoseconds;
}

double saving_and_coasting_cost(const struct log_observation *seen)
{
	return saving_and_coasting_time(seen) / fmax(seen->executed, 1);
}
