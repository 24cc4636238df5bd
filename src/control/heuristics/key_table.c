#include "control/heuristics/key_table.h"

enum { LONGEST_SEARCH = 16 };

static uint32_t first_slot(uint64_t key)
{
	const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
	key *= golden_ratio;
	return (uint32_t)((key ^ key >> 32) * golden_ratio >> 32);
}

/* A slot holds its key plus one, so that zero means empty. */
int key_table_find(const _Atomic uint64_t *table, uint32_t length, uint64_t key)
{
	const uint32_t first = first_slot(key);
	for(uint32_t step = 0; step < LONGEST_SEARCH; step++) {
		const uint32_t slot = (first + step) & (length - 1);
		const uint64_t held = atomic_load_explicit(&table[slot], memory_order_relaxed);
		if(held == key + 1)
			return (int)slot;
		if(!held)
			break;
	}
	return NO_SLOT;
}

int key_table_add(_Atomic uint64_t *table, uint32_t length, uint64_t key, bool *added)
{
	const uint32_t first = first_slot(key);
	for(uint32_t step = 0; step < LONGEST_SEARCH; step++) {
		const uint32_t slot = (first + step) & (length - 1);
		uint64_t held = atomic_load_explicit(&table[slot], memory_order_relaxed);
		const bool claimed = !held && atomic_compare_exchange_strong(&table[slot], &held, key + 1);
		if(added)
			*added = claimed;
		if(claimed || held == key + 1)
			return (int)slot;
	}
	return NO_SLOT;
}
