/* Pending events in their order: a calendar queue.
 *
 * A push only stages an event, and the staged ones go into their buckets together. One bucket at a time is opened: its
 * events become due, and so does any later push into its span. As events near the front, they, their LPs and those
 * LPs' states are prefetched. The calendar counts the work that it wastes, and picks a new bucket width when that has
 * paid for the change.
 */
#pragma once

#include "kernel/events/buckets.h"
#include "kernel/events/due.h"
#include "kernel/events/lp.h"

enum {
	MOST_STAGED = 96,
	PREFETCH_STEP = 3,                 /* events from one step of the prefetching to the next */
	PREFETCH_LEAD = 3 * PREFETCH_STEP, /* the event, its LP, the state */
};

struct calendar {
	struct event_ref staged[MOST_STAGED];
	struct buckets buckets;
	int64_t next_bucket; /* the earlier ones are open */

	/* Since the last check of the bucket width. */
	size_t admitted; /* events that became due */
	double time_at_check;

	struct lp *lps;
	double closed_from; /* no event at or after this time belongs to an open bucket */
	size_t staged_count;
	/* The next bucket opens when so few are due: PREFETCH_LEAD, or 0 for a queue that stays in the cache. */
	size_t reserve;
	struct due due;
};

/* The calendar takes its memory from `pool`. */
void calendar_start(struct calendar *calendar, struct lp *lps, struct pool *pool);
void calendar_destroy(struct calendar *calendar);

/* These show every event, in no order. The second also takes them out, and its action may push. */
void calendar_each(const struct calendar *calendar, event_action act, void *context);
void calendar_drain(struct calendar *calendar, event_action act, void *context);

void calendar_push_slowly(struct calendar *calendar, struct event *event, double time);
struct event *calendar_front_slowly(struct calendar *calendar);

static inline size_t calendar_count(const struct calendar *calendar)
{
	return calendar->staged_count + calendar->buckets.count + due_total(&calendar->due);
}

/* `time` is the event's, and is finite. */
static inline void calendar_push_at(struct calendar *calendar, struct event *event, double time)
{
	if(unlikely(time < calendar->closed_from || calendar->staged_count == MOST_STAGED))
		calendar_push_slowly(calendar, event, time);
	else
		calendar->staged[calendar->staged_count++] = (struct event_ref){time, event};
}

static inline void calendar_push(struct calendar *calendar, struct event *event)
{
	calendar_push_at(calendar, event, event->time);
}

/* The earliest event, or NULL. */
static inline struct event *calendar_front(struct calendar *calendar)
{
	const struct due *due = &calendar->due;
	if(unlikely(due->count <= calendar->reserve))
		return calendar_front_slowly(calendar);
	return due->refs[due->count - 1].event;
}

/* The receiver of an event that is likely to leave soon, after `others` more; or NULL. */
static inline const struct lp *calendar_peek(const struct calendar *calendar, size_t others)
{
	const struct due *due = &calendar->due;
	return due->count > others ? &calendar->lps[due->refs[due->count - 1 - others].event->receiver] : NULL;
}

/* Removes the event that calendar_front has just returned. */
static inline void calendar_pop(struct calendar *calendar)
{
	const size_t count = --calendar->due.count;
	if(!calendar->reserve || unlikely(count < PREFETCH_LEAD))
		return;
	const struct event_ref *front = &calendar->due.refs[count];
	const struct lp *lp = &calendar->lps[front[-2 * PREFETCH_STEP].event->receiver];
	prefetch(front[-3 * PREFETCH_STEP].event);
	prefetch(&lp->position);
	prefetch(&lp->heap);
	struct lp *nearer = &calendar->lps[front[-PREFETCH_STEP].event->receiver];
	prefetch(nearer->registers.state);
	heap_prefetch_if_used(&nearer->heap);
}
