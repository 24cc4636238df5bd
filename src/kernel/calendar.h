/* The pending events of one worker: a calendar queue.
 *
 * Time is cut into days of a few dozen events, and a day is an unsorted pile of tickets. A push only drops a ticket
 * into a tray, which is filed in one go so that the cache misses overlap. One day at a time is opened: sorted into the
 * `due` array, from which events leave. As they near its end, they, their LPs and those LPs' states are fetched into
 * the cache. An event for an open day is inserted there, or spills into a heap if its place is far from the front; so
 * masses of ties cost O(log n) each. The calendar counts the work that it wastes, and picks a new day length when that
 * has paid for the change.
 */
#pragma once

#include "kernel/lp.h"
#include "kernel/spill.h"

enum {
	TICKETS_PER_SHEET = 31,
	TRAY_CAPACITY = 96,
	DUE_CAPACITY = 256,
	FETCH_STAGE = 3,              /* events from one step of the fetching to the next */
	FETCH_LEAD = 3 * FETCH_STAGE, /* the event, its LP, the state */
};

struct sheet {
	struct sheet *older; /* which is full */
	struct ticket tickets[TICKETS_PER_SHEET];
};

/* Days that lie a whole number of years apart share one of these. */
struct day {
	struct sheet *sheet; /* it fills from its end */
	size_t room;
};

struct calendar {
	struct day *days;
	uint64_t day_mask;
	int64_t next_day; /* events of earlier days are due or spilled */
	double origin, hours_per_time;
	double closed_from; /* no event at or after this time belongs to an open day */
	size_t tray_count, filed_count, due_count;
	size_t
	    reserve; /* FETCH_LEAD, or 0 for a queue that stays in the cache: the next day opens when so few are due */
	struct spill spill;
	const struct lp *lps;
	struct pool *pool;

	/* Since the last check of the day length. */
	size_t admitted, waste;
	double time_at_check;

	struct ticket tray[TRAY_CAPACITY];
	struct ticket due[DUE_CAPACITY]; /* latest first */
};

/* The calendar takes its sheets from `pool`. */
void calendar_start(struct calendar *calendar, const struct lp *lps, struct pool *pool);
void calendar_destroy(struct calendar *calendar);

/* These show every event, in no order. The second also takes them out, and its visitor may push. */
typedef void (*ticket_visitor)(struct ticket ticket, void *context);
void calendar_visit(const struct calendar *calendar, ticket_visitor visit, void *context);
void calendar_drain(struct calendar *calendar, ticket_visitor visit, void *context);

void calendar_push_slowly(struct calendar *calendar, struct event *event, double time);
struct event *calendar_front_slowly(struct calendar *calendar);

static inline size_t calendar_count(const struct calendar *calendar)
{
	return calendar->tray_count + calendar->filed_count + calendar->due_count + calendar->spill.count;
}

/* `time` is the event's, and is finite. */
static inline void calendar_push_at(struct calendar *calendar, struct event *event, double time)
{
	if(unlikely(time < calendar->closed_from || calendar->tray_count == TRAY_CAPACITY))
		calendar_push_slowly(calendar, event, time);
	else
		calendar->tray[calendar->tray_count++] = (struct ticket){time, event};
}

static inline void calendar_push(struct calendar *calendar, struct event *event)
{
	calendar_push_at(calendar, event, event->time);
}

/* The earliest event, or NULL. */
static inline struct event *calendar_front(struct calendar *calendar)
{
	if(unlikely(calendar->due_count <= calendar->reserve || calendar->spill.count))
		return calendar_front_slowly(calendar);
	return calendar->due[calendar->due_count - 1].event;
}

/* The receiver of an event that is likely to leave soon, after `others` more; or NULL. */
static inline const struct lp *calendar_peek(const struct calendar *calendar, size_t others)
{
	const size_t count = calendar->due_count;
	return count > others ? &calendar->lps[calendar->due[count - 1 - others].event->receiver] : NULL;
}

/* Removes the event that calendar_front has just returned. */
static inline void calendar_pop(struct calendar *calendar)
{
	const size_t count = --calendar->due_count;
	if(!calendar->reserve || unlikely(count < FETCH_LEAD))
		return;
	const struct ticket *front = &calendar->due[count];
	const struct lp *lp = &calendar->lps[front[-2 * FETCH_STAGE].event->receiver];
	prefetch(front[-3 * FETCH_STAGE].event);
	prefetch(&lp->position);
	prefetch(&lp->heap);
	prefetch(calendar->lps[front[-FETCH_STAGE].event->receiver].registers.state);
}
