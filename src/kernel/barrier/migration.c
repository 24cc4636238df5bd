#include "kernel/barrier/migration.h"

#include "alloc/memory.h"
#include "kernel/barrier/collective.h"

static_assert((int)MOST_THREADS <= (int)BALANCE_BLOCKS, "a division has room for every thread");

static void collect_work(struct leader *leader, struct balance *balance)
{
	for(uint32_t i = 0; i < leader->rank->worker_count; i++) {
		struct sampler *sampler = &leader->schedulers[i].sampler;
		const struct slots own = leader->schedulers[i].slots;
		const uint32_t first = own.first - leader->rank->slots.first;
		for(uint32_t block = first >> balance->block_shift;
		    own.count && block <= (first + own.count - 1) >> balance->block_shift; block++) {
			balance->work[block] += sampler->work[block];
			sampler->work[block] = 0;
		}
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

static void add_to_list(struct event_ref ref, void *list)
{
	ref_list_append(list, ref);
}

/* Keeps the live events of its own LPs, and lists the others for their new owners. */
static void sift_queue(struct scheduler *scheduler, struct ref_list *for_threads)
{
	enum { PREFETCH_DISTANCE = 16 };
	const struct rank *rank = scheduler->rank;
	struct queue *queue = &scheduler->queue;
	struct ref_list all = {.capacity = calendar_count(&queue->calendar)};
	all.refs = memory_resize(NULL, all.capacity, sizeof *all.refs);
	calendar_drain(&queue->calendar, add_to_list, &all);
	for(size_t i = 0; i < all.count; i++) {
		const struct event_ref ref = all.refs[i];
		prefetch(all.refs[i + PREFETCH_DISTANCE < all.count ? i + PREFETCH_DISTANCE : i].event);
		if(ref.event->status & EVENT_CANCELLED)
			event_free(&queue->pool, ref.event);
		else if(!for_threads || slots_contain(scheduler->slots, ref.event->receiver))
			calendar_push_at(&queue->calendar, ref.event, ref.time);
		else
			ref_list_append(&for_threads[placement_owner_of(&rank->placement, ref.event->receiver) -
			                             rank->first_worker],
			                ref);
	}
	queue->cancelled_count = 0;
	free(all.refs);
}

void migration_sift_queue(struct scheduler *scheduler)
{
	sift_queue(scheduler, NULL);
}

static void take_over_events(struct member *member, const struct member *giver)
{
	struct queue *queue = &member->scheduler->queue;
	const struct ref_list *list = &giver->emigrants[member->thread];
	for(size_t i = 0; i < list->count; i++)
		calendar_push_at(&queue->calendar, list->refs[i].event, list->refs[i].time);
}

static void share_what_pools_hold(struct leader *leader)
{
	bool has_used_libc = false;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		has_used_libc |= leader->schedulers[i].queue.pool.has_used_libc;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		leader->schedulers[i].queue.pool.has_used_libc = has_used_libc;
}

void migration_finish(struct leader *leader)
{
	const uint32_t workers = leader->rank->worker_count;
	for(struct member *member = leader->members; member < leader->members + workers; member++) {
		for(uint32_t i = 0; member->emigrants && i < workers; i++)
			free(member->emigrants[i].refs);
		free(member->emigrants);
		member->emigrants = NULL;
	}
	collective_dismiss_idle(leader);
}

/* LPs move only within a rank, so their events stay where they are in memory. */
void migration_move(struct member *member)
{
	struct scheduler *scheduler = member->scheduler;
	const uint32_t workers = member->rank->worker_count;
	const struct slots before = scheduler->slots;
	scheduler_take_place(scheduler);
	const struct slots now = scheduler->slots;
	if(now.first > before.first || now.first + now.count < before.first + before.count) {
		queue_unpark(&scheduler->queue);
		member->emigrants = memory_zeroed(workers, sizeof *member->emigrants);
		sift_queue(scheduler, member->emigrants);
	}
	collective_lead(member, share_what_pools_hold);
	const struct member *members = member - member->thread;
	for(const struct member *giver = members; giver < members + workers; giver++)
		if(giver->emigrants)
			take_over_events(member, giver);
}
