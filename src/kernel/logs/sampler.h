/* Reading the clock costs as much as a light event, so a worker times only some events. Each of them stands for all
 * since the one before: in the statistics, for the log policy, and for the division of LPs among threads. */
#pragma once

#include "control/balance.h"
#include "kernel/logs/logger.h"

struct sampler {
	uint64_t sampled_at; /* the count of executed events */
	uint64_t mean_ticks; /* of the sampled events */
	uint64_t dice;
	const struct lp *first_lp; /* of the rank */
	uint32_t block_shift;
	float work[BALANCE_BLOCKS]; /* for each of the rank's blocks of LPs, the ticks of its events */
};

void sampler_start(struct sampler *sampler, const struct lp *rank_lps, uint32_t lp_count, uint64_t seed);

/* Takes note of the event that has just run, and sets the logger's `until_sample`. */
void sampler_note(struct sampler *sampler, struct logger *logger, struct lp *lp, uint64_t log_ticks,
                  uint64_t event_ticks);
