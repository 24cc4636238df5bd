#include "kernel/stock.h"

#include "alloc/memory.h"
#include "kernel/gathering.h"

#include <math.h>

struct counters stock_count_rank(const struct run *run)
{
	uint64_t sums[COUNTER_COUNT] = {0}, parts[COUNTER_COUNT];
	for(uint32_t i = 0; i < run->worker_count; i++) {
		memcpy(parts, &run->workers[i].counters, sizeof parts);
		for(size_t k = 0; k < COUNTER_COUNT; k++)
			sums[k] += k < FIRST_TIME_COUNTER ? parts[k]
			                                  : (uint64_t)((double)parts[k] * run->nanoseconds_per_tick);
	}
	struct counters sum;
	memcpy(&sum, sums, sizeof sum);
	return sum;
}

void stock_count_all(struct run *run)
{
	run->total = stock_count_rank(run);
	run->transport->methods->add(run->transport, &run->total.executed, COUNTER_COUNT);
}

double stock_last_committed(struct run *run)
{
	double last = 0;
	for(uint32_t i = 0; i < run->worker_count; i++)
		last = fmax(last, run->workers[i].last_committed);
	return -gathering_agree(run, (struct report){{-last, 0}, false}).earliest.time;
}

static void keep_graver(struct ending *kept, const struct ending *other)
{
	const bool are_alike = other->reason >= END_MODEL_EXITED && kept->reason >= END_MODEL_EXITED;
	if(are_alike ? other->lp < kept->lp : other->reason > kept->reason)
		*kept = *other;
}

static bool awaits_its_turn(const struct worker *worker)
{
	return worker->parked.event && worker->parked.event->status & EVENT_EXECUTED;
}

void stock_find_ending(struct run *run)
{
	struct ending gravest = {0};
	for(struct worker *worker = run->workers; worker < run->workers + run->worker_count; worker++) {
		if(!awaits_its_turn(worker)) {
			keep_graver(&gravest, &worker->ending);
			worker->ending.reason = END_NOT_YET;
		}
	}
	if(!gathering_agree(run, (struct report){NEVER, gravest.reason}).calls_meeting)
		return;

	struct transport *transport = run->transport;
	size_t size = gravest.reason ? sizeof gravest : 0;
	struct ending *all = transport->methods->gather(transport, &gravest, &size);
	for(size_t i = 0; i < size / sizeof *all; i++)
		keep_graver(&run->ending, &all[i]);
	free(all);
	transport->methods->broadcast(transport, &run->ending, sizeof run->ending, 0);
}

/* Rank 0 settles the tie among the ranks that have an event at the earliest moment. */
static struct event *share_earliest(struct transport *transport, const struct event *candidate)
{
	size_t size = candidate ? event_footprint(candidate->size) : 0, footprint = 0;
	char *all = transport->methods->gather(transport, candidate, &size);
	const struct event *earliest = NULL;
	for(size_t offset = 0; offset < size;) {
		const struct event *event = (const struct event *)(all + offset);
		offset += event_footprint(event->size);
		if(!earliest || event_before(event, earliest)) {
			earliest = event;
			footprint = event_footprint(event->size);
		}
	}
	transport->methods->broadcast(transport, &footprint, sizeof footprint, 0);
	struct event *copy = memory_resize(NULL, footprint, 1);
	if(earliest)
		event_copy(copy, earliest);
	free(all);
	transport->methods->broadcast(transport, copy, footprint, 0);
	return copy;
}

void stock_find_frontier(struct run *run)
{
	const struct event *own = NULL;
	for(uint32_t i = 0; i < run->worker_count; i++) {
		const struct event *front = run->workers[i].front;
		own = front && (!own || event_before(front, own)) ? front : own;
	}
	const struct moment earliest =
	    gathering_agree(run, (struct report){own ? moment_of(own) : NEVER, false}).earliest;
	free(run->agenda.frontier);
	run->agenda.frontier = NULL;
	if(moment_before(earliest, NEVER))
		run->agenda.frontier =
		    share_earliest(run->transport, own && !moment_before(earliest, moment_of(own)) ? own : NULL);
}
