/* The pending events of one worker, and the memory that its events come from and return to.
 *
 * A cancelled event stays in the calendar until it reaches the front, so cancelling needs no search.
 */
#pragma once

#include "kernel/events/calendar.h"
#include "kernel/events/fossils.h"

/* An event that must not run speculatively on its LP's present state. It waits at the front of the queue until a
 * straggler changes that state, or until it is the earliest of all and runs alone. */
struct parking {
	struct event *event;
	uint64_t position;
	struct moment awaited; /* it is tried again once GVT has passed this */
};

struct queue {
	struct pool pool;
	struct calendar calendar;
	size_t cancelled_count;
	struct parking parked;
	struct fossils fossils;
};

void queue_start(struct queue *queue, struct lp *lps);

/* Frees all but the pool, which may hold the events of other queues. */
void queue_destroy(struct queue *queue);

/* Frees the cancelled events at the front, and returns the first other one, or NULL. */
static inline struct event *queue_front(struct queue *queue)
{
	struct event *event;
	while((event = calendar_front(&queue->calendar)) && unlikely(event->status & EVENT_CANCELLED)) {
		calendar_pop(&queue->calendar);
		event_free(&queue->pool, event);
		queue->cancelled_count--;
	}
	return event;
}

/* The event is in the queue, or is about to be undone and come back to it. */
static inline void queue_cancel(struct queue *queue, struct event *event)
{
	event->status |= EVENT_CANCELLED;
	queue->cancelled_count++;
	if(event == queue->parked.event)
		queue->parked.event = NULL;
}

static inline void queue_park(struct queue *queue, struct event *event)
{
	queue->parked = (struct parking){event, queue->calendar.lps[event->receiver].position, NEVER};
}

static inline bool queue_has_parked(const struct queue *queue, const struct event *event, struct moment gvt)
{
	return event == queue->parked.event && !moment_before(queue->parked.awaited, gvt);
}

static inline void queue_unpark(struct queue *queue)
{
	queue->parked.event = NULL;
}

/* Frees `length` committed events of an LP's history, from `newest` back. */
static inline void queue_collect_fossils(struct queue *queue, struct event *newest, uint64_t length)
{
	fossils_add(&queue->fossils, &queue->pool, newest, length);
}
