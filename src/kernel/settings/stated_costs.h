/* The costs that --emulate-costs states in place of measured ones. */
#pragma once

#include "kernel/settings/option_values.h"

enum cost_kind { COST_EVENT, COST_TRACKING, COST_FAULT, COST_LOG, COST_RESTORE, COST_POLL, COST_LATENCY, COST_KINDS };

/* In nanoseconds. */
struct cost {
	double fixed, per_byte;
};

struct stated_costs {
	struct cost costs[COST_KINDS];
	double jitter;    /* the share by which each cost but the latency varies, up and down */
	uint64_t seed;    /* of that */
	const char *text; /* as it was given */
	bool is_given;
};

/* With measured costs, only the latency of these counts. */
extern const struct stated_costs default_costs;

/* Reads a list such as "event=140us,log=20us+2ns/B", or refuses it. */
struct stated_costs stated_costs_read(struct option_text option);
