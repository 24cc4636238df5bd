/* Which worker runs which LP.
 *
 * LPs stand in a row of slots, and each worker of the run owns a stretch of it, so neighbours stay together. A slot is
 * the LP's id, unless ids are dealt to the ranks in turn. A rank's stretch never changes.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct placement {
	uint32_t lps, ranks, workers;
	bool circular;
	uint32_t *first_slot; /* for each worker of the run, and `lps` after the last */
};

struct slots {
	uint32_t first, count;
};

static inline bool slots_contain(struct slots slots, uint32_t slot)
{
	return slot - slots.first < slots.count;
}

void placement_start(struct placement *placement, uint32_t lps, uint32_t ranks, uint32_t threads, bool circular);

uint32_t placement_id_in(const struct placement *placement, uint32_t rank, uint32_t slot);

/* The first `lps % ranks` ranks have one LP more than the others. */
static inline uint32_t placement_rank_start(const struct placement *placement, uint32_t rank)
{
	const uint32_t spare = placement->lps % placement->ranks;
	return rank * (placement->lps / placement->ranks) + (rank < spare ? rank : spare);
}

static inline struct slots placement_slots_of(const struct placement *placement, uint32_t first_worker,
                                              uint32_t workers)
{
	const uint32_t first = placement->first_slot[first_worker];
	return (struct slots){first, placement->first_slot[first_worker + workers] - first};
}

static inline uint32_t placement_slot_of(const struct placement *placement, uint32_t id)
{
	if(__builtin_expect(!placement->circular, 1))
		return id;
	return placement_rank_start(placement, id % placement->ranks) + id / placement->ranks;
}

static inline uint32_t placement_owner_of(const struct placement *placement, uint32_t slot)
{
	uint32_t worker = 0;
	for(uint32_t count = placement->workers; count > 1; count -= count / 2)
		worker += placement->first_slot[worker + count / 2] <= slot ? count / 2 : 0;
	return worker;
}
