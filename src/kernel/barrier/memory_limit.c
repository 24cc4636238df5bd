#include "kernel/barrier/memory_limit.h"

#include "alloc/allowance.h"
#include "alloc/numbers.h"
#include "kernel/barrier/reduction.h"
#include "kernel/settings/machine.h"

enum { MOST_BYTES_IN_FLIGHT = 32 << 20 };

static size_t generous_byte_budget(const struct memory_limit *limit, const struct rank *rank)
{
	const size_t share = limit->bytes / 16;
	return (share < MOST_BYTES_IN_FLIGHT ? share : MOST_BYTES_IN_FLIGHT) / rank->worker_count;
}

void memory_limit_start(struct memory_limit *limit, struct rank *rank)
{
	const size_t given = rank->settings.memory_limit;
	const size_t share = machine_memory_bytes(), allowed = allowance_now().bytes;
	*limit = (struct memory_limit){.bytes = given ? given : (share < allowed ? share : allowed) / 10 * 9};
	rank->orders.byte_budget = generous_byte_budget(limit, rank);
}

static void add_footprint(struct event_ref ref, void *bytes)
{
	*(size_t *)bytes += event_footprint(ref.event->size);
}

static void check_that_the_model_fits(const struct memory_limit *limit, struct leader *leader, size_t resident)
{
	const struct rank *rank = leader->rank;
	size_t heaps = 0, events = 0;
	for(uint32_t i = 0; i < rank->slots.count; i++)
		heaps += sizeof(struct lp) + heap_live_bytes(&rank->lps[rank->slots.first + i].heap);
	for(uint32_t i = 0; i < rank->worker_count; i++)
		calendar_each(&leader->schedulers[i].queue.calendar, add_footprint, &events);
	if(heaps > resident)
		heaps = resident; /* blocks that were never touched hold no memory */
	if(heaps + events <= limit->bytes)
		return;

	struct ending *ending = &leader->schedulers->caller.ending;
	*ending = (struct ending){.reason = END_FAILURE, .status = EXIT_FAILURE};
	snprintf(ending->message, sizeof ending->message,
	         "at time %s the LPs' state holds %.1f MB and %zu pending events hold %.1f MB, which is more than "
	         "the memory limit of %.1f MB; raise --memory-limit, or use more ranks",
	         number_text(leader->decision.reached).text, (double)heaps / 0x1p20, reduce_rank_pending(leader),
	         (double)events / 0x1p20, (double)limit->bytes / 0x1p20);
}

/* Reading the present size takes as long as the rest of a barrier. The peak is quick to get, and bounds it. */
static size_t resident_bytes_at_most(const struct memory_limit *limit)
{
	const size_t peak = machine_peak_bytes();
	return peak && peak < limit->bytes / 2 ? peak : machine_resident_bytes();
}

bool memory_limit_is_passed(struct memory_limit *limit, struct leader *leader)
{
	struct orders *orders = &leader->rank->orders;
	const size_t resident_bytes = resident_bytes_at_most(limit);
	const bool is_near = resident_bytes > limit->bytes / 4 * 3;
	orders->byte_budget = is_near ? orders->byte_budget / 2 : generous_byte_budget(limit, leader->rank);
	if(resident_bytes <= limit->bytes)
		return false;
	if(resident_bytes > limit->checked_at + limit->checked_at / 32) {
		limit->checked_at = resident_bytes;
		check_that_the_model_fits(limit, leader, resident_bytes);
	}
	return true;
}
