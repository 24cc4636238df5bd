/* Divides a row of LPs among workers by measured work. Each worker gets one stretch, so neighbours stay together. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { BALANCE_BLOCKS = 1024 }; /* and no more workers than this */

/* Work is measured, and LPs move, in blocks. */
struct balance {
	uint32_t lps, block_shift;
	double work[BALANCE_BLOCKS];           /* in the last period */
	uint32_t proposal[BALANCE_BLOCKS + 1]; /* the division that would have suited the last period */
	uint32_t former[BALANCE_BLOCKS + 1]; /* the one before a move, until the period after it has judged the move */
	double regret;  /* the work by which the busiest worker has lately exceeded what the proposals offered */
	double caution; /* the regret that chance may explain, in periods of that worker's work */
};

void balance_start(struct balance *balance, uint32_t lps);

/* An LP's place in the row, shifted right by this, is its block. */
uint32_t balance_block_shift(uint32_t lps);

/* Writes the first LP of each of `workers` stretches of nearly equal work, and the end of the last. */
void balance_divide(const struct balance *balance, uint32_t workers, uint32_t *starts);

/* The work of the busiest of those stretches. */
double balance_heaviest(const struct balance *balance, uint32_t workers, const uint32_t *starts);

/* Ends a period, and returns whether to adopt the proposal instead of `present`. `price` is what a move costs, in the
 * unit of work. */
bool balance_decide(struct balance *balance, uint32_t workers, const uint32_t *present, double price);

/* For when the number of workers changes. */
void balance_forget(struct balance *balance);
