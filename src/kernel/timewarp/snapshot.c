#include "kernel/timewarp/snapshot.h"

#include "alloc/memory.h"

struct saved_lp {
	struct log_chain state;
	uint64_t position, alarm;
	bool agreed;
};

static void save_event(struct event_ref ref, void *context)
{
	struct snapshot *snapshot = context;
	const size_t size = event_footprint(ref.event->size);
	if(size > snapshot->capacity - snapshot->size) {
		snapshot->capacity = 2 * snapshot->capacity + size;
		snapshot->events = memory_resize(snapshot->events, snapshot->capacity, 1);
	}
	event_copy((struct event *)(snapshot->events + snapshot->size), ref.event);
	snapshot->size += size;
}

void snapshot_take(struct snapshot *snapshot, struct scheduler *scheduler)
{
	if(!snapshot->lps)
		snapshot->lps = memory_zeroed(scheduler->slots.count, sizeof *snapshot->lps);
	for(uint32_t i = 0; i < scheduler->slots.count; i++) {
		struct lp *lp = &scheduler->lps[scheduler->slots.first + i];
		struct saved_lp *saved = &snapshot->lps[i];
		log_chain_clear(&saved->state, &snapshot->store);
		*saved = (struct saved_lp){.position = lp->position, .alarm = lp->alarm, .agreed = lp->agreed};
		log_take_full(&saved->state, &snapshot->store, &lp->heap, &lp->registers, 0);
	}
	snapshot->size = 0;
	calendar_each(&scheduler->queue.calendar, save_event, snapshot);
	snapshot->counters = scheduler->counters;
	snapshot->last_committed = scheduler->last_committed;
}

static void free_event(struct event_ref ref, void *pool)
{
	event_free(pool, ref.event);
}

static void restore_events(const struct snapshot *snapshot, struct queue *queue)
{
	queue_unpark(queue);
	calendar_drain(&queue->calendar, free_event, &queue->pool);
	for(size_t offset = 0; offset < snapshot->size;) {
		const struct event *saved = (const struct event *)(snapshot->events + offset);
		struct event *event = event_new(&queue->pool, saved->size);
		event_copy(event, saved);
		calendar_push(&queue->calendar, event);
		offset += event_footprint(saved->size);
	}
}

void snapshot_restore(struct snapshot *snapshot, struct scheduler *scheduler)
{
	for(uint32_t i = 0; i < scheduler->slots.count; i++) {
		struct lp *lp = &scheduler->lps[scheduler->slots.first + i];
		struct saved_lp *saved = &snapshot->lps[i];
		lp->heap.unmarked_writes = true;
		log_restore(&saved->state, &snapshot->store, &lp->heap, &lp->registers, 0);
		lp->position = saved->position;
		lp->alarm = saved->alarm;
		lp->agreed = saved->agreed;
	}
	restore_events(snapshot, &scheduler->queue);

	struct counters *counters = &scheduler->counters;
	counters->undone += counters->committed - snapshot->counters.committed;
	counters->committed = snapshot->counters.committed;
	counters->digest = snapshot->counters.digest;
	counters->cuts = snapshot->counters.cuts;
	scheduler->last_committed = snapshot->last_committed;
	scheduler->output.committed.size = 0;
	scheduler->needs_snapshot = false;
}

void snapshot_destroy(struct snapshot *snapshot, const struct scheduler *scheduler)
{
	for(uint32_t i = 0; snapshot->lps && i < scheduler->slots.count; i++)
		log_chain_clear(&snapshot->lps[i].state, &snapshot->store);
	log_store_destroy(&snapshot->store);
	free(snapshot->lps);
	free(snapshot->events);
	*snapshot = (struct snapshot){0};
}
