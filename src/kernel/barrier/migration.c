#include "kernel/barrier/migration.h"

#include "alloc/memory.h"
#include "kernel/barrier/collective.h"

static_assert((int)MOST_THREADS <= (int)BALANCE_BLOCKS, "a division has room for every thread");

static void collect_work(struct leader *leader, struct balance *balance)
{
	for(uint32_t i = 0; i < leader->rank->worker_count; i++) {
		struct sampler *sampler = &leader->schedulers[i].sampler;
		for(size_t block = 0; block < BALANCE_BLOCKS; block++)
			balance->work[block] += sampler->work[block];
		memset(sampler->work, 0, sizeof sampler->work);
	}
}

static void adopt(struct leader *leader, uint32_t workers, const uint32_t *starts)
{
	struct rank *rank = leader->rank;
	uint32_t *first_slot = rank->placement.first_slot + rank->first_worker;
	uint32_t staying = 0;
	for(uint32_t i = 0; i < rank->worker_count; i++) {
		const uint32_t start = rank->slots.first + starts[i < workers ? i : workers];
		const uint32_t end = rank->slots.first + starts[i < workers ? i + 1 : workers];
		const uint32_t low = start > first_slot[i] ? start : first_slot[i];
		const uint32_t high = end < first_slot[i + 1] ? end : first_slot[i + 1];
		staying += high > low ? high - low : 0;
		first_slot[i] = start;
	}
	leader->schedulers->counters.lps_moved += rank->slots.count - staying;
	rank->orders.active_workers = workers;
	leader->decision.moves_lps = true;
}

bool migration_rebalance(struct leader *leader, struct balance *balance, double price)
{
	const struct rank *rank = leader->rank;
	memset(balance->work, 0, sizeof balance->work);
	collect_work(leader, balance);

	uint32_t present[MOST_THREADS + 1];
	const uint32_t workers = rank->orders.active_workers;
	for(uint32_t i = 0; i <= workers; i++)
		present[i] = rank->placement.first_slot[rank->first_worker + i] - rank->slots.first;
	if(!balance_decide(balance, workers, present, stopwatch_ticks_in(&rank->stopwatch, price)))
		return false;
	adopt(leader, workers, balance->proposal);
	return true;
}

void migration_set_workers(struct leader *leader, struct balance *balance, uint32_t workers, bool speculates)
{
	uint32_t starts[MOST_THREADS + 1];
	collect_work(leader, balance);
	balance_divide(balance, workers, starts);
	adopt(leader, workers, starts);
	balance_forget(balance);
	leader->decision.forgets_logs = !speculates;
	leader->rank->orders.speculates = speculates;
}

/* Senders address the threads of other ranks, so every rank knows the whole placement. */
void migration_agree(struct leader *leader)
{
	leader->decision.moves_lps = gateway_any(&leader->gateway, leader->decision.moves_lps);
	if(!leader->decision.moves_lps)
		return;
	const struct rank *rank = leader->rank;
	const struct placement *placement = &rank->placement;
	uint64_t *first_slot = memory_zeroed(placement->workers, sizeof *first_slot);
	for(uint32_t i = rank->first_worker; i < rank->first_worker + rank->worker_count; i++)
		first_slot[i] = placement->first_slot[i];
	gateway_add(&leader->gateway, first_slot, placement->workers);
	for(uint32_t i = 0; i < placement->workers; i++)
		placement->first_slot[i] = first_slot[i];
	free(first_slot);
}

static void sift_event(struct event_ref ref, void *context)
{
	struct scheduler *scheduler = context;
	struct event *event = ref.event;
	const bool is_live = !(event->status & EVENT_CANCELLED);
	if(is_live && slots_contain(scheduler->slots, event->receiver)) {
		calendar_push_at(&scheduler->queue.calendar, event, ref.time);
		return;
	}
	if(is_live) {
		const uint32_t owner = placement_owner_of(&scheduler->rank->placement, event->receiver);
		event_copy(channels_reserve(&scheduler->channels, owner, event->size), event);
		channels_send(&scheduler->channels, owner, event->size, moment_of(event));
	}
	event_free(&scheduler->queue.pool, event);
}

void migration_sift_queue(struct scheduler *scheduler)
{
	calendar_drain(&scheduler->queue.calendar, sift_event, scheduler);
	scheduler->queue.cancelled_count = 0;
}

void migration_move(struct member *member)
{
	struct scheduler *scheduler = member->scheduler;
	const struct slots before = scheduler->slots;
	scheduler_take_place(scheduler);
	const struct slots now = scheduler->slots;
	if(now.first > before.first || now.first + now.count < before.first + before.count) {
		queue_unpark(&scheduler->queue);
		migration_sift_queue(scheduler);
	}
	collective_settle(member);
}
