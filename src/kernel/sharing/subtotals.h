/* One worker's share of the integer tallies. The order of their additions does not matter, and a subtraction undoes
 * one. So they are made as soon as the event ends, and the master has the true sums once all workers have flushed in a
 * barrier. */
#pragma once

#include "kernel/sharing/draft.h"

enum { SUBTOTALS = 256 };

struct subtotal {
	char *address;
	uint64_t sum;
	uint8_t number;
};

/* A cache by address, since workers would fight over the master's line if each addend went there. It starts as zeros.
 */
struct subtotals {
	struct subtotal slots[SUBTOTALS];
	bool is_used;
};

/* Adds what a slot holds to the master, and gives it to another tally. */
void subtotals_evict(struct subtotals *subtotals, struct subtotal *slot, char *address, enum number number);

/* The bits above a narrow addend only reach bits of the sum that are never used. */
static inline void subtotals_add_one(struct subtotals *subtotals, char *address, enum number number, uint64_t addend)
{
	struct subtotal *slot = &subtotals->slots[(uintptr_t)address / sizeof(uint32_t) % SUBTOTALS];
	if(unlikely(slot->address != address))
		subtotals_evict(subtotals, slot, address, number);
	slot->sum += addend;
}

/* Adds the numbers of an UPDATE_TALLY of integers, times a sign. */
void subtotals_add_each(struct subtotals *subtotals, const struct update *update, int sign);

static inline void subtotals_add(struct subtotals *subtotals, const struct update *update)
{
	if(likely(update_is_one_number(update)))
		subtotals_add_one(subtotals, update->address, update->number, update_word(update));
	else
		subtotals_add_each(subtotals, update, 1);
}

void subtotals_flush(struct subtotals *subtotals);
