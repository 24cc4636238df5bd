/* The parameters of the cost model as the autonomic paper samples them (its section 3.4), and the plan that follows
 * from them for either mode. `autonomic` chooses between the two plans; `full` and `incremental` keep to one.
 */
#pragma once

#include "control/policies/cost_model.h"

/* The paper's δ_RB, the cost of restoring a byte, is the same in both modes and so decides nothing. */
enum parameter {
	EVENT_COST,           /* δ_e */
	TRACKING_COST,        /* δ_m */
	LOG_BYTE_COST,        /* δ_LB */
	ROLLBACK_PROBABILITY, /* P_r */
	FULL_BYTES,           /* S_F */
	INCREMENTAL_BYTES,    /* S_P */
	PARAMETER_COUNT
};

/* Exponential means. All zeros is the state before any sample. */
struct parameters {
	float mean[PARAMETER_COUNT];
	float unevenness;      /* the variance of an event's cost, over its squared mean */
	float slowdown, doubt; /* the logarithm of a tracked event's cost over a plain one's, and its variance */
	uint8_t sampled;       /* a bit for each parameter */
};

/* Each of the three policies has a prefix of this list. */
enum {
	LONGEST_INTERVAL,
	MEAN_WEIGHT,
	REVIEW_EVENTS,
	FULL_CONSTANT_COUNT,
	FULL_AFTER = FULL_CONSTANT_COUNT,
	INCREMENTAL_CONSTANT_COUNT,
	FLUCTUATION = INCREMENTAL_CONSTANT_COUNT,
	PROBE_SPACING,
	AUTONOMIC_CONSTANT_COUNT
};
extern const struct policy_constant parameter_constants[AUTONOMIC_CONSTANT_COUNT];

/* Takes in a period spent in the LP's chosen mode. */
void parameters_observe(struct parameters *parameters, const double *constants, const struct log_observation *seen);

/* Takes in a short probe of the other mode, which shows what tracking costs. */
void parameters_observe_probe(struct parameters *parameters, const double *constants,
                              const struct log_observation *seen);

struct mode_costs parameters_costs(const struct parameters *parameters, bool tracked);

/* The given mode at its optimal interval; before any sample, at an interval of 1. */
struct log_plan parameters_plan(const struct parameters *parameters, const struct policy_settings *settings,
                                bool tracked);
