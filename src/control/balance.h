/* Divides a row of LPs among workers by measured work. Each worker gets one stretch, so neighbours stay together. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { BALANCE_BLOCKS = 1024 };

/* Work is measured, and LPs move, in blocks. */
struct balance {
	uint32_t lps, block_shift;
	double work[BALANCE_BLOCKS]; /* in the last period */
	double regret; /* the work by which the busiest worker has lately exceeded what the proposals offered */
};

void balance_start(struct balance *balance, uint32_t lps);

static inline uint32_t balance_block_of(const struct balance *balance, uint32_t lp)
{
	return lp >> balance->block_shift;
}

/* Writes the first LP of each of `workers` stretches of nearly equal work, and the end of the last. */
void balance_divide(const struct balance *balance, uint32_t workers, uint32_t *starts);

/* The work of the busiest of those stretches. */
double balance_heaviest(const struct balance *balance, uint32_t workers, const uint32_t *starts);

/* Ends a period. Replaces `proposal`, which starts as zeros, by the division that would have suited the period, and
 * returns whether to adopt it instead of `present`. `price` is what a move costs, in the unit of work. */
bool balance_review(struct balance *balance, uint32_t workers, const uint32_t *present, uint32_t *proposal,
                    double price);
