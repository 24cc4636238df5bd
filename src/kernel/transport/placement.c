#include "kernel/transport/placement.h"

#include "alloc/memory.h"

void placement_start(struct placement *placement, uint32_t lps, uint32_t ranks, uint32_t threads, bool circular)
{
	*placement = (struct placement){lps, ranks, ranks * threads, circular && ranks > 1, NULL};
	placement->first_slot = memory_zeroed(placement->workers + 1, sizeof *placement->first_slot);
	for(uint32_t rank = 0; rank < ranks; rank++) {
		const uint32_t start = placement_rank_start(placement, rank);
		const uint64_t count = placement_rank_start(placement, rank + 1) - start;
		for(uint32_t thread = 0; thread < threads; thread++)
			placement->first_slot[rank * threads + thread] =
			    start + (count * thread + threads - 1) / threads;
	}
	placement->first_slot[placement->workers] = lps;
}

uint32_t placement_id_in(const struct placement *placement, uint32_t rank, uint32_t slot)
{
	return placement->circular ? (slot - placement_rank_start(placement, rank)) * placement->ranks + rank : slot;
}
