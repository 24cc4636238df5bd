/* The default policy: the autonomic paper's cost model, fitted to this engine.
 *
 * Restores are measured, an incremental log grows with its interval, retained events have a price, and pruning makes
 * periodic full logs needless. Every estimate starts from a prior, since most LPs must choose before their first
 * rollback. The mode that is not in use is probed only when the time spent since the last probe dwarfs its cost.
 */
#include "control/policies/cost_model.h"

#include <math.h>

enum {
	START_TRACKED_BYTES = 16 << 10,
	FIRST_INTERVAL = 8,
	LONGEST_INTERVAL = 1000,
	INTERVAL_GROWTH = 4,        /* at most, from one review to the next */
	STATE_BYTES_PER_EVENT = 32, /* keeps the retained events within a few times the size of the state */
	SHORTEST_REVIEW = 64,
	LONGEST_REVIEW = 256,
	PROBE_EVENTS = 16,
	WARM_REVIEWS = 2, /* the first period runs on cold caches and untouched pages */
};

/* Times are in nanoseconds. */
static const float retention_cost = 12; /* of an event that goes cold while it waits for its interval to close */
static const float least_fault_cost = 4000, least_fault_share = 3; /* of tracking, for each event */
static const float prior_log_cost = 40, prior_byte_cost = 0.1F;
static const float prior_tracking_share = 0.05F, least_tracking_share = 0.02F;
static const float prior_fixed_share = 0.5F, least_fixed_share = 0.02F;
static const float prior_rollbacks = 0.5F, prior_events = 250;
static const float remembered_rollbacks = 32, remembered_events = 16384;
static const float saturated_share = 0.9F;
static const float outlier_factor = 2;
static const float phase_factor = 4; /* by which the cost of events changes when the model enters another phase */
static const float largest_share_step = 0.25F;
static const float switch_margin = 0.07F;                             /* of the overhead */
static const float probe_budget = 0.003F, urgent_probe_budget = 0.1F; /* of the LP's time */

struct adaptive {
	float event;          /* in plain code */
	float tracking_share; /* what tracking adds, relative to `event` */
	float full_byte, restore_byte;
	float incremental_log, incremental_bytes, incremental_interval; /* a log, and the events that it spans */
	float fixed_share; /* of that log; the rest is proportional to the interval */
	float incremental_restore;
	float rollbacks, events; /* fading counts */
	float time_since_probe;
	uint32_t carried_interval; /* of the plan before this one, if that was tracked */
	uint16_t interval, review_after;
	uint8_t reviews; /* counted up to WARM_REVIEWS */
	bool tracked, probing, probed;
	bool surprised;
	bool in_new_phase; /* and no probe has looked at it yet */
};

struct choice {
	uint32_t interval;
	double overhead;
};

/* Preemption and first-touch page faults only ever add time, so a sample is capped from above. */
static void blend(float *mean, double sample, uint32_t count)
{
	if(*mean <= 0)
		*mean = (float)sample;
	else
		*mean += (float)(fmin(count / (count + 4.0), 0.5) * (fmin(sample, outlier_factor * *mean) - *mean));
}

/* The size that a full log's fixed cost is worth, added to the real one. */
static double weighted_bytes(double bytes)
{
	return bytes + prior_log_cost / prior_byte_cost;
}

static double full_log_cost(const struct adaptive *self, size_t state_bytes)
{
	return self->full_byte * weighted_bytes((double)state_bytes);
}

static double tracking_cost(const struct adaptive *self)
{
	return self->event * fmaxf(self->tracking_share, least_tracking_share);
}

static void observe_full_logs_and_restores(struct adaptive *self, const struct log_observation *seen, bool tracked)
{
	const struct cost_sample *logs = &seen->full_log;
	if(logs->count)
		blend(&self->full_byte, mean_cost(logs) / weighted_bytes(logs->bytes / logs->count), logs->count);
	if(!seen->restore.count)
		return;
	const double restore = mean_cost(&seen->restore);
	if(tracked)
		blend(&self->incremental_restore, restore, seen->restore.count);
	else
		blend(&self->restore_byte, restore / weighted_bytes((double)seen->state_bytes), seen->restore.count);
}

/* Sizes, unlike times, are exact, so those at two intervals tell how a log grows with its interval. */
static void fit_log_growth(struct adaptive *self, float bytes, float interval)
{
	const float stretch = interval / self->incremental_interval;
	if(stretch > 0.8F && stretch < 1.25F)
		return;
	const float slope = (bytes - self->incremental_bytes) / (interval - self->incremental_interval);
	const float expected = self->fixed_share / (self->fixed_share + (1 - self->fixed_share) * stretch);
	const float measured = fminf(fmaxf(1 - slope * interval / bytes, 0), 1);
	self->fixed_share = fmaxf((expected + 3 * measured) / 4, least_fixed_share);
}

static void observe_incremental_logs(struct adaptive *self, const struct cost_sample *logs, uint32_t planned)
{
	if(!logs->count)
		return;
	/* A period opens with the log that closes the last interval of the plan before. */
	const float carried = self->carried_interval ? self->carried_interval : planned;
	const float interval = planned + (carried - planned) / logs->count;
	const float bytes = (float)weighted_bytes(logs->bytes / logs->count);
	if(self->incremental_interval > 0) {
		fit_log_growth(self, bytes, interval);
		self->incremental_log *= bytes / self->incremental_bytes;
		self->incremental_restore *= bytes / self->incremental_bytes;
	}
	blend(&self->incremental_log, mean_cost(logs), logs->count);
	self->incremental_bytes = bytes;
	self->incremental_interval = interval;
}

/* A few timed events of a model with uneven ones say little, so only the gulf that page faults open is believed at
 * once. */
static void compare_versions(struct adaptive *self, double plain, double tracked, uint32_t count)
{
	const double share = tracked / fmax(plain, 1) - 1;
	const double step = fmax(fmin(share - self->tracking_share, largest_share_step), -largest_share_step);
	if(self->in_new_phase ? share > 1 : share > least_fault_share && tracked - plain > least_fault_cost)
		self->tracking_share = (float)share;
	else if(self->in_new_phase || self->tracking_share > least_fault_share)
		self->tracking_share = prior_tracking_share;
	else
		self->tracking_share += (float)(fmin(count / (count + 64.0), 0.25) * step);
}

/* One period that is far off may be an interruption; two in a row are a new phase, in which tracking may cost more or
 * less than in the last. */
static bool enters_phase(struct adaptive *self, double event)
{
	const bool was_surprised = self->surprised;
	self->surprised = self->event > 0 && fmax(event / self->event, self->event / event) > phase_factor;
	if(self->surprised)
		self->review_after = SHORTEST_REVIEW / 4;
	if(!self->surprised || !was_surprised)
		return false;
	self->surprised = false;
	self->in_new_phase = true;
	self->time_since_probe = 0;
	return true;
}

static void observe_events(struct adaptive *self, const struct cost_sample *events, bool tracked)
{
	if(!events->count)
		return;
	const double cost = mean_cost(events);
	if(!self->probing) {
		const double plain = tracked ? cost / (1 + self->tracking_share) : cost;
		if((self->reviews < WARM_REVIEWS && plain < self->event) || enters_phase(self, plain))
			self->event = (float)plain;
		else if(!self->surprised)
			blend(&self->event, plain, events->count);
	} else if(tracked) {
		compare_versions(self, self->event, cost, events->count);
	} else {
		const double tracked_event = self->event * (1 + self->tracking_share);
		compare_versions(self, cost, tracked_event, events->count);
		self->event = (float)(tracked_event / (1 + self->tracking_share));
	}
}

static void observe(struct adaptive *self, const struct log_observation *seen, const struct log_plan *plan)
{
	observe_events(self, plan->tracked ? &seen->tracked_event : &seen->plain_event, plan->tracked);
	observe_incremental_logs(self, &seen->incremental_log, plan->interval);
	observe_full_logs_and_restores(self, seen, plan->tracked);
	self->carried_interval = plan->tracked ? plan->interval : 0;

	const float kept = 1 / (1 + seen->executed / remembered_events + seen->rollbacks / remembered_rollbacks);
	self->rollbacks = kept * self->rollbacks + seen->rollbacks;
	self->events = kept * self->events + seen->executed;
	self->time_since_probe = self->probing ? 0 : self->time_since_probe + (float)processor_time(seen);
	self->probed |= self->probing;
	self->in_new_phase &= !self->probing;
	self->reviews += self->reviews < WARM_REVIEWS;
}

static struct mode_costs costs_at(const struct adaptive *self, bool tracked, uint32_t interval, size_t state_bytes)
{
	struct mode_costs costs = {
	    .event = self->event,
	    .log = full_log_cost(self, state_bytes),
	    .restore = self->restore_byte * weighted_bytes((double)state_bytes),
	    .rollback_probability = (self->rollbacks + prior_rollbacks) / self->events,
	};
	if(!tracked)
		return costs;
	costs.tracking = tracking_cost(self);
	if(self->incremental_interval > 0) {
		const double grown =
		    self->fixed_share + (1 - self->fixed_share) * interval / self->incremental_interval;
		const double all_dirty = weighted_bytes((double)state_bytes) / self->incremental_bytes;
		const double growth = fmin(grown, fmax(all_dirty, 1));
		costs.log = growth * self->incremental_log;
		costs.restore = self->incremental_restore > 0 ? growth * self->incremental_restore : costs.log;
	}
	return costs;
}

static struct choice choice_at(const struct adaptive *self, bool tracked, uint32_t interval, size_t state_bytes)
{
	const struct mode_costs costs = costs_at(self, tracked, interval, state_bytes);
	return (struct choice){interval, log_overhead(&costs, interval, 0) + (interval > 1 ? retention_cost : 0)};
}

static uint32_t longest_interval(size_t state_bytes)
{
	return (uint32_t)fmin(1 + (double)state_bytes / STATE_BYTES_PER_EVENT, LONGEST_INTERVAL);
}

static struct choice best_choice(const struct adaptive *self, const struct policy_settings *settings, bool tracked,
                                 size_t state_bytes)
{
	if(settings->fixed_interval)
		return choice_at(self, tracked, settings->fixed_interval, state_bytes);

	const uint32_t measured_at = self->incremental_interval > 0 ? self->incremental_interval : self->interval;
	struct mode_costs costs = costs_at(self, tracked, measured_at, state_bytes);
	if(tracked) { /* a longer interval saves only the fixed part of a log, and gives a restore more to undo */
		costs.log *= self->fixed_share;
		costs.event += 2 * (1 - self->fixed_share) * costs.restore / measured_at;
	}
	const uint32_t optimal = optimal_interval(&costs, longest_interval(state_bytes));
	const struct choice periodic = choice_at(self, tracked, optimal, state_bytes);
	const struct choice every_event = choice_at(self, tracked, 1, state_bytes);
	return every_event.overhead < periodic.overhead ? every_event : periodic;
}

static bool is_probe_due(const struct adaptive *self, const struct choice *current, size_t state_bytes)
{
	if(self->reviews < WARM_REVIEWS)
		return false;
	if(self->tracked) {
		const bool is_urgent = self->in_new_phase || (!self->probed && self->event > least_fault_cost);
		const double cost = full_log_cost(self, state_bytes) +
		                    PROBE_EVENTS * choice_at(self, false, PROBE_EVENTS, state_bytes).overhead;
		return self->time_since_probe * (is_urgent ? urgent_probe_budget : probe_budget) > cost;
	}
	if(current->overhead < least_tracking_share * self->event)
		return false;
	const double cost =
	    full_log_cost(self, state_bytes) + self->incremental_log + SHORTEST_REVIEW * tracking_cost(self);
	return self->time_since_probe * probe_budget * (self->probed && !self->in_new_phase ? 1 : 10) > cost;
}

/* Changes of under a fifth are noise: the overhead is flat around its minimum. */
static void settle_interval(struct adaptive *self, uint32_t wanted, bool switched)
{
	const bool stable = !switched && 5 * wanted >= 4U * self->interval && 5 * wanted <= 6U * self->interval;
	self->review_after = stable ? (uint16_t)fmin(2 * self->review_after, LONGEST_REVIEW) : SHORTEST_REVIEW;
	if(!stable)
		self->interval = (uint16_t)fmin(wanted, switched ? LONGEST_INTERVAL : INTERVAL_GROWTH * self->interval);
}

static struct log_plan steady_plan(const struct adaptive *self, const struct policy_settings *settings)
{
	return (struct log_plan){self->tracked, interval_or_fixed(settings, self->interval), 0, self->review_after,
	                         false};
}

/* Logs that hold nearly the whole state gain nothing, and hide how small a shorter interval would make them. */
static bool is_saturated(const struct adaptive *self, size_t state_bytes)
{
	return self->incremental_bytes > saturated_share * weighted_bytes((double)state_bytes);
}

/* A probe of plain code is one interval. A probe of tracked code lasts until it has seen an incremental one. */
static struct log_plan probe_plan(const struct adaptive *self, const struct policy_settings *settings,
                                  const struct choice *other, size_t state_bytes)
{
	if(self->tracked)
		return (struct log_plan){false, interval_or_fixed(settings, PROBE_EVENTS), 0, 1, true};
	const uint32_t interval = interval_or_fixed(settings, is_saturated(self, state_bytes) ? 1 : other->interval);
	return (struct log_plan){true, interval, 0, (uint32_t)fmax(interval + 1.0, PROBE_EVENTS), true};
}

static void start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                  struct log_plan *plan)
{
	(void)lp;
	struct adaptive *self = state;
	*self = (struct adaptive){
	    .tracking_share = prior_tracking_share,
	    .full_byte = prior_byte_cost,
	    .restore_byte = prior_byte_cost,
	    .fixed_share = prior_fixed_share,
	    .events = prior_events,
	    .interval = FIRST_INTERVAL,
	    .review_after = SHORTEST_REVIEW,
	    .tracked = state_bytes > START_TRACKED_BYTES,
	};
	*plan = steady_plan(self, settings);
}

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	struct adaptive *self = state;
	observe(self, seen, plan);
	const struct choice current = best_choice(self, settings, self->tracked, seen->state_bytes);
	const struct choice other = best_choice(self, settings, !self->tracked, seen->state_bytes);

	const bool other_is_known = self->reviews == WARM_REVIEWS && (self->tracked || self->incremental_interval > 0);
	const double margin = self->tracked && is_saturated(self, seen->state_bytes) ? 0 : switch_margin;
	const bool switched = other_is_known && other.overhead < (1 - margin) * current.overhead;
	self->tracked ^= switched;
	settle_interval(self, switched ? other.interval : current.interval, switched);
	self->probing = !switched && is_probe_due(self, &current, seen->state_bytes);
	*plan = self->probing ? probe_plan(self, settings, &other, seen->state_bytes) : steady_plan(self, settings);
}

const struct log_policy adaptive_policy = {
    .name = "adaptive",
    .state_size = sizeof(struct adaptive),
    .prefers_undo_log = true,
    .start = start,
    .review = review,
};
