#include "kernel/barrier/reduction.h"

#include "alloc/memory.h"

#include <math.h>

struct counters reduce_rank_counters(const struct leader *leader)
{
	struct counters sum = {0};
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		counters_add(&sum, &leader->schedulers[i].counters, leader->rank->stopwatch.nanoseconds_per_tick);
	return sum;
}

size_t reduce_rank_pending(const struct leader *leader)
{
	size_t count = 0;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		count += calendar_count(&leader->schedulers[i].queue.calendar);
	return count;
}

void reduce_counters(struct leader *leader)
{
	leader->total = reduce_rank_counters(leader);
	counters_add(&leader->total, &leader->saving.resumed, 1);
	gateway_add(&leader->gateway, &leader->total.executed, COUNTER_COUNT);
}

double reduce_last_committed(struct leader *leader)
{
	double last = 0;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		last = fmax(last, leader->schedulers[i].last_committed);
	return -gateway_earliest(&leader->gateway, (struct moment){-last, 0}).time;
}

static void keep_graver(struct ending *kept, const struct ending *other)
{
	const bool are_alike = other->reason >= END_MODEL_EXITED && kept->reason >= END_MODEL_EXITED;
	if(are_alike ? other->lp < kept->lp : other->reason > kept->reason)
		*kept = *other;
}

void reduce_endings(struct leader *leader)
{
	struct ending gravest = {0}, *decided = &leader->decision.ending;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++) {
		struct ending *ending = &leader->schedulers[i].caller.ending;
		keep_graver(&gravest, ending);
		ending->reason = END_NOT_YET;
	}
	if(!gateway_any(&leader->gateway, gravest.reason))
		return;

	size_t size = gravest.reason ? sizeof gravest : 0;
	struct ending *all = gateway_gather(&leader->gateway, &gravest, &size);
	for(size_t i = 0; i < size / sizeof *all; i++)
		keep_graver(decided, &all[i]);
	free(all);
	gateway_broadcast(&leader->gateway, decided, sizeof *decided, 0);
}

/* Rank 0 settles the tie among the ranks that have an event at the earliest moment. */
static struct event *share_earliest(struct gateway *gateway, const struct event *candidate)
{
	size_t size = candidate ? event_footprint(candidate->size) : 0, footprint = 0;
	char *all = gateway_gather(gateway, candidate, &size);
	const struct event *earliest = NULL;
	for(size_t offset = 0; offset < size;) {
		const struct event *event = (const struct event *)(all + offset);
		offset += event_footprint(event->size);
		if(!earliest || event_before(event, earliest)) {
			earliest = event;
			footprint = event_footprint(event->size);
		}
	}
	gateway_broadcast(gateway, &footprint, sizeof footprint, 0);
	struct event *copy = memory_resize(NULL, footprint, 1);
	if(earliest)
		event_copy(copy, earliest);
	free(all);
	gateway_broadcast(gateway, copy, footprint, 0);
	return copy;
}

void reduce_frontier(struct leader *leader)
{
	const struct event *own = NULL;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++) {
		const struct event *front = leader->members[i].front;
		own = front && (!own || event_before(front, own)) ? front : own;
	}
	const struct moment earliest = gateway_earliest(&leader->gateway, own ? moment_of(own) : NEVER);
	free(leader->decision.frontier);
	leader->decision.frontier = NULL;
	if(moment_before(earliest, NEVER))
		leader->decision.frontier =
		    share_earliest(&leader->gateway, own && !moment_before(earliest, moment_of(own)) ? own : NULL);
}
