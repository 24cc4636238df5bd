#include "kernel/events/calendar.h"

#include "kernel/events/bucket_width.h"

#include <float.h>
#include <math.h>

enum { CACHED_EVENTS = 256 }; /* so many, and their LPs, are in the cache without prefetching */

enum { COLD_EVENTS = 1 << 16 }; /* so many are in no cache */

/* In the unit of `due.waste`. */
enum { OPENING_WASTE = 96, REFILE_WASTE = 8, RESIZE_WASTE = 16, TOLERATED_WASTE = 8 };

static_assert(MOST_SORTED + 2 * PREFETCH_LEAD <= DUE_CAPACITY, "a bucket fits behind the reserve");

static void set_next_bucket(struct calendar *calendar, int64_t number)
{
	calendar->next_bucket = number;
	calendar->closed_from = buckets_bound_of(&calendar->buckets, number);
}

void calendar_start(struct calendar *calendar, struct lp *lps, struct pool *pool)
{
	*calendar = (struct calendar){.lps = lps};
	buckets_start(&calendar->buckets, pool);
	set_next_bucket(calendar, 0);
}

void calendar_destroy(struct calendar *calendar)
{
	buckets_destroy(&calendar->buckets);
	spill_destroy(&calendar->due.spill);
}

static void unstage(struct calendar *calendar)
{
	buckets_put(&calendar->buckets, calendar->staged, calendar->staged_count);
	calendar->staged_count = 0;
}

void calendar_push_slowly(struct calendar *calendar, struct event *event, double time)
{
	if(buckets_number_of(&calendar->buckets, time) < calendar->next_bucket) {
		calendar->admitted++;
		due_insert(&calendar->due, (struct event_ref){time, event});
		return;
	}
	if(calendar->staged_count == MOST_STAGED)
		unstage(calendar);
	calendar->staged[calendar->staged_count++] = (struct event_ref){time, event};
}

static void spill(struct event_ref ref, void *context)
{
	struct calendar *calendar = context;
	spill_push(&calendar->due.spill, ref);
	calendar->admitted++;
}

static void open_bucket(struct calendar *calendar)
{
	struct event_ref refs[DUE_CAPACITY];
	unstage(calendar);
	const struct bucket_yield yield =
	    buckets_take(&calendar->buckets, calendar->next_bucket, refs, spill, calendar);
	set_next_bucket(calendar, calendar->next_bucket + 1);
	calendar->admitted += yield.sorted;
	calendar->due.waste += OPENING_WASTE + REFILE_WASTE * yield.refiled;
	due_extend(&calendar->due, refs, yield.sorted, calendar->buckets.count > COLD_EVENTS);

	calendar->reserve = calendar_count(calendar) > CACHED_EVENTS ? PREFETCH_LEAD : 0;
	if(calendar->reserve)
		buckets_prefetch(&calendar->buckets, calendar->next_bucket);
}

void calendar_each(const struct calendar *calendar, event_action act, void *context)
{
	const struct due *due = &calendar->due;
	buckets_each(&calendar->buckets, act, context);
	refs_each(calendar->staged, calendar->staged_count, act, context);
	refs_each(due->refs, due->count, act, context);
	spill_each(&due->spill, act, context);
}

static void put_back(struct event_ref ref, void *buckets)
{
	buckets_put(buckets, &ref, 1);
}

void calendar_drain(struct calendar *calendar, event_action act, void *context)
{
	struct due *due = &calendar->due;
	unstage(calendar);
	buckets_put(&calendar->buckets, due->refs, due->count);
	calendar->admitted -= due_total(due);
	due->count = 0;
	spill_drain(&due->spill, put_back, &calendar->buckets);
	buckets_drain(&calendar->buckets, act, context);
}

/* The events that have left since the last check. */
static size_t taken(const struct calendar *calendar)
{
	return calendar->admitted - due_total(&calendar->due);
}

static void begin_period(struct calendar *calendar, double time)
{
	calendar->admitted = due_total(&calendar->due);
	calendar->due.waste = 0;
	calendar->time_at_check = time;
}

/* The most events that the ring should hold. */
static size_t ring_capacity(const struct calendar *calendar)
{
	return 2 * EVENTS_PER_PLACE * calendar->buckets.mask;
}

static bool needs_resizing(const struct calendar *calendar)
{
	const size_t count = calendar_count(calendar), price = RESIZE_WASTE * (count + calendar->buckets.mask);
	return calendar->due.waste > TOLERATED_WASTE * taken(calendar) + price || count > ring_capacity(calendar);
}

static void push_again(struct event_ref ref, void *calendar)
{
	calendar_push_at(calendar, ref.event, ref.time);
}

static void resize(struct calendar *calendar)
{
	struct survey survey = survey_start(calendar_count(calendar));
	calendar_each(calendar, survey_add, &survey);
	const double buckets_per_time = bucket_width_inverse(&survey, taken(calendar), calendar->time_at_check);
	buckets_set_scale(&calendar->buckets, survey.earliest,
	                  buckets_per_time > 0 ? fmin(buckets_per_time * BINS, DBL_MAX)
	                                       : calendar->buckets.bins_per_time);
	set_next_bucket(calendar, 0);
	calendar_drain(calendar, push_again, calendar);
	begin_period(calendar, survey.earliest);
}

struct event *calendar_front_slowly(struct calendar *calendar)
{
	struct due *due = &calendar->due;
	if(!calendar_count(calendar))
		return NULL;
	do {
		if(needs_resizing(calendar))
			resize(calendar);
		if(due->count <= calendar->reserve && !due->spill.count)
			open_bucket(calendar);
		if(due->count <= calendar->reserve && due->spill.count)
			due_refill(due);
	} while(!due->count);

	const struct event_ref front = due->refs[due->count - 1];
	if(taken(calendar) > ring_capacity(calendar) + 1024)
		begin_period(calendar, front.time); /* thrift in the past does not excuse waste now */
	return front.event;
}
