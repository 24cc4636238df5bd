/* The pending events of one worker: a calendar queue.
 *
 * Time is cut into days, and each day is an unsorted list, so a push costs a multiplication and two stores. A few days
 * at a time are sorted into the `due` array, from which events leave. An event for one of those days is inserted there,
 * or spills into a binary heap if its place is far from the front; so masses of ties cost O(log n) each. The calendar
 * counts the work that it wastes, and picks a new day length when that has paid for the change.
 */
#pragma once

#include "kernel/lp.h"

enum { DUE_CAPACITY = 256, MOST_STAGED = 64 };

struct due_event {
	double time;
	struct event *event;
};

struct calendar {
	struct event **days;
	uint64_t day_mask;
	int64_t next_day; /* events of earlier days are due or spilled */
	double origin, days_per_time;
	size_t count;
	size_t due_count, spill_count, spill_capacity;
	struct due_event *spill;

	/* Since the last check of the day length. */
	size_t taken, waste;
	double time_at_check;

	const struct lp *lps; /* the receivers of due events are prefetched, with their state */

	/* Pushed events whose day is still on its way into the cache. Their `link` points to its list. */
	size_t staged_count;
	struct event *staged[MOST_STAGED];

	struct due_event due[DUE_CAPACITY]; /* latest first */
};

void calendar_start(struct calendar *calendar, const struct lp *lps);
void calendar_destroy(struct calendar *calendar);

/* Empties the calendar into a list through `link`, in no order. */
struct event *calendar_take_all(struct calendar *calendar);

void calendar_file_staged(struct calendar *calendar);
void calendar_push_due(struct calendar *calendar, struct event *event);
struct event *calendar_front_slowly(struct calendar *calendar);

static inline int64_t calendar_day_of(const struct calendar *calendar, double time)
{
	const double day = (time - calendar->origin) * calendar->days_per_time;
	const double bounded = day < 0x1p62 ? day : 0x1p62;
	return (int64_t)(bounded > -1 ? bounded : -1);
}

static inline void calendar_push(struct calendar *calendar, struct event *event)
{
	const int64_t day = calendar_day_of(calendar, event->time);
	calendar->count++;
	if(unlikely(day < calendar->next_day)) {
		calendar_push_due(calendar, event);
		return;
	}
	struct event **list = &calendar->days[day & calendar->day_mask];
	__builtin_prefetch(list, 1);
	event->link = (struct event *)list;
	calendar->staged[calendar->staged_count] = event;
	if(unlikely(++calendar->staged_count == MOST_STAGED))
		calendar_file_staged(calendar);
}

/* The earliest event, or NULL. Times must be finite. */
static inline struct event *calendar_front(struct calendar *calendar)
{
	if(unlikely(!calendar->due_count || calendar->spill_count))
		return calendar_front_slowly(calendar);
	return calendar->due[calendar->due_count - 1].event;
}

/* Removes the event that calendar_front has just returned. */
static inline void calendar_pop(struct calendar *calendar)
{
	calendar->due_count--;
	calendar->count--;
	calendar->taken++;
}
