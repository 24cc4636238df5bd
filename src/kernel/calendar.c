#include "kernel/calendar.h"

#include "alloc/memory.h"

#include <float.h>
#include <math.h>

enum {
	FEWEST_DAYS = 64,
	MOST_DAYS_AT_ONCE = 24,
	HOURS = 128,         /* the days that open together are sorted by distribution into this many parts */
	CACHED_EVENTS = 256, /* so many, and their LPs, are in the cache without prefetching */
	FEW_EVENTS = 8,
	DEEPEST_INSERT = 32, /* places that an event may move in the due array */
	SPILL_WASTE = 8,
	WASTE_PER_EVENT = 4, /* what a calendar in tune may waste */
	SAMPLES = 64,
};

static const double events_per_day = 2;

static void prepend(struct event **list, struct event *event)
{
	event->link = *list;
	*list = event;
}

void calendar_file_staged(struct calendar *calendar)
{
	for(size_t i = 0, count = calendar->staged_count; i < count; i++)
		prepend((struct event **)calendar->staged[i]->link, calendar->staged[i]);
	calendar->staged_count = 0;
}

static bool due_before(struct due_event a, struct due_event b)
{
	return unlikely(a.time == b.time) ? event_wins_tie(a.event, b.event) : a.time < b.time;
}

static void spill(struct calendar *calendar, struct due_event item)
{
	MEMORY_RESERVE(calendar->spill, calendar->spill_count, calendar->spill_capacity);
	size_t hole = calendar->spill_count++;
	for(; hole && due_before(item, calendar->spill[(hole - 1) / 2]); hole = (hole - 1) / 2)
		calendar->spill[hole] = calendar->spill[(hole - 1) / 2];
	calendar->spill[hole] = item;
}

static struct due_event unspill(struct calendar *calendar)
{
	struct due_event *heap = calendar->spill;
	const size_t count = --calendar->spill_count;
	const struct due_event earliest = heap[0], last = heap[count];
	size_t hole = 0;
	for(size_t child; (child = 2 * hole + 1) < count; hole = child) {
		child += child + 1 < count && due_before(heap[child + 1], heap[child]);
		if(!due_before(heap[child], last))
			break;
		heap[hole] = heap[child];
	}
	heap[hole] = last;
	calendar->waste += heap[0].time > earliest.time ? SPILL_WASTE : 0; /* no day length parts a tie */
	return earliest;
}

static inline size_t insert(struct due_event *due, size_t hole, struct due_event item)
{
	for(; hole && due_before(due[hole - 1], item); hole--)
		due[hole] = due[hole - 1];
	due[hole] = item;
	return hole;
}

void calendar_push_due(struct calendar *calendar, struct event *event)
{
	struct due_event *due = calendar->due;
	const struct due_event item = {event->time, event};
	const size_t count = calendar->due_count;
	if(count >= DUE_CAPACITY - 1 || (count > DEEPEST_INSERT && due_before(due[count - DEEPEST_INSERT], item))) {
		spill(calendar, item);
		return;
	}
	const size_t place = insert(due, calendar->due_count++, item);
	calendar->waste += place < count && due[place + 1].time < item.time ? count - place : 0;
}

/* Fills the empty due array. Distribution leaves the events nearly in order, and neither it nor the insertion sort
 * that follows has many branches to mispredict. */
static void sort_many(struct calendar *calendar, struct event **events, size_t count, int64_t first_day, size_t days)
{
	struct due_event *due = calendar->due;
	const double hours_per_day = (HOURS - 1.0) / (double)days;
	uint8_t hour_of[DUE_CAPACITY], starts[HOURS] __attribute__((aligned(8))) = {0};
	for(size_t i = 0; i < count; i++) {
		const double day = (events[i]->time - calendar->origin) * calendar->days_per_time - (double)first_day;
		hour_of[i] = (unsigned)(int64_t)(day * hours_per_day) % HOURS;
		starts[hour_of[i]]++;
	}
	/* Running totals, eight bytes at a time. */
	for(uint64_t i = 0, total = 0, eight; i < HOURS; i += 8, total = eight >> 56) {
		memcpy(&eight, starts + i, 8);
		eight = (eight + total) * 0x0101010101010101U;
		memcpy(starts + i, &eight, 8);
	}
	for(size_t i = 0; i < count; i++) {
		due[count - starts[hour_of[i]]--] = (struct due_event){events[i]->time, events[i]};
	}
	for(size_t i = 1; i < count; i++)
		if(unlikely(due[i - 1].time <= due[i].time))
			insert(due, i, due[i]);
}

static void sort_few(struct calendar *calendar, struct event **events, size_t count)
{
	for(size_t i = 0; i < count; i++)
		insert(calendar->due, i, (struct due_event){events[count - 1 - i]->time, events[count - 1 - i]});
}

static void prefetch_receiver(const struct calendar *calendar, const struct event *event)
{
	__builtin_prefetch(&calendar->lps[event->receiver].position);
	__builtin_prefetch(&calendar->lps[event->receiver].heap);
}

/* Fetches the states of the due events' LPs, the LPs and successors of the next days' first events, and the first
 * events of the days after those. */
static void look_ahead(const struct calendar *calendar)
{
	static const struct event no_event;
	for(size_t i = calendar->due_count; i--;)
		__builtin_prefetch(calendar->lps[calendar->due[i].event->receiver].registers.state);
	for(int64_t day = calendar->next_day; day < calendar->next_day + MOST_DAYS_AT_ONCE; day++) {
		const struct event *first = calendar->days[day & calendar->day_mask], *filler = &no_event;
		__asm__("" : "+r"(filler)); /* keeps the choice free of a branch */
		first = first ? first : filler;
		__builtin_prefetch(first->link);
		prefetch_receiver(calendar, first);
		__builtin_prefetch(calendar->days[(day + MOST_DAYS_AT_ONCE) & calendar->day_mask]);
	}
}

/* Walks the lists of the next days side by side, so that their cache misses overlap. */
static void open_days(struct calendar *calendar)
{
	const size_t share = calendar->count / 16 + 1, days = share < MOST_DAYS_AT_ONCE ? share : MOST_DAYS_AT_ONCE;
	const int64_t first_day = calendar->next_day, end_day = first_day + (int64_t)days;
	struct event *lists[MOST_DAYS_AT_ONCE + 1], *found[DUE_CAPACITY];
	size_t list_count = 0, count = 0;
	calendar_file_staged(calendar);
	for(int64_t day = first_day; day < end_day; day++) {
		struct event **list = &calendar->days[day & calendar->day_mask];
		lists[list_count] = *list;
		list_count += *list != NULL;
		*list = NULL;
	}
	calendar->next_day = end_day;
	calendar->waste += days;

	for(size_t left = 0; list_count; list_count = left, left = 0) {
		for(size_t i = 0; i < list_count; i++) {
			/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): all below list_count are set */
			struct event *event = lists[i];
			lists[left] = event->link;
			left += event->link != NULL;
			const int64_t day = calendar_day_of(calendar, event->time);
			if(unlikely(day >= end_day)) {
				prepend(&calendar->days[day & calendar->day_mask], event);
				calendar->waste += 2;
			} else if(unlikely(count == DUE_CAPACITY / 2)) {
				spill(calendar, (struct due_event){event->time, event});
			} else {
				found[count++] = event;
				prefetch_receiver(calendar, event);
			}
		}
	}
	if(count > FEW_EVENTS)
		sort_many(calendar, found, count, first_day, days);
	else
		sort_few(calendar, found, count);
	calendar->due_count = count;
	if(calendar->count > CACHED_EVENTS)
		look_ahead(calendar);
}

struct event *calendar_take_all(struct calendar *calendar)
{
	struct event *all = NULL;
	calendar_file_staged(calendar);
	for(size_t day = 0; day <= calendar->day_mask; day++) {
		for(struct event *event = calendar->days[day], *next; event; event = next) {
			next = event->link;
			prepend(&all, event);
		}
		calendar->days[day] = NULL;
	}
	while(calendar->due_count)
		prepend(&all, calendar->due[--calendar->due_count].event);
	while(calendar->spill_count)
		prepend(&all, calendar->spill[--calendar->spill_count].event);
	calendar->count = 0;
	return all;
}

static int compare_times(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The earliest time in a list of `count` events, and how many there are for each unit of time soon after it. */
static double survey(const struct event *list, size_t count, double *earliest)
{
	double times[SAMPLES];
	size_t samples = 0;
	const size_t spacing = count / SAMPLES + 1;
	*earliest = DBL_MAX;
	for(size_t until_sample = 0; list; list = list->link) {
		*earliest = list->time < *earliest ? list->time : *earliest;
		if(!until_sample--) {
			times[samples++] = list->time;
			until_sample = spacing - 1;
		}
	}
	qsort(times, samples, sizeof *times, compare_times);
	for(size_t i = samples / 4; i < samples; i++)
		if(times[i] > *earliest)
			return (double)((i + 1) * spacing) / (times[i] - *earliest);
	return 0;
}

static void resize(struct calendar *calendar, size_t events)
{
	size_t days = FEWEST_DAYS;
	while(days < events)
		days *= 2;
	if(days > calendar->day_mask + 1 || 8 * days <= calendar->day_mask) {
		memory_unmap(calendar->days, (calendar->day_mask + 1) * sizeof *calendar->days);
		calendar->days = memory_map(days * sizeof *calendar->days);
		calendar->day_mask = days - 1;
	}
}

static void begin_period(struct calendar *calendar, double time)
{
	calendar->taken = calendar->waste = 0;
	calendar->time_at_check = time;
}

/* The rate at which events have been leaving is the best guide; failing that, their density near the front. */
static void retune(struct calendar *calendar)
{
	const size_t count = calendar->count;
	struct event *all = calendar_take_all(calendar);
	double rate = survey(all, count, &calendar->origin);
	const double observed = (double)calendar->taken / (calendar->origin - calendar->time_at_check);
	if(calendar->taken >= SAMPLES && observed > 0 && isfinite(observed))
		rate = observed;
	if(rate > 0)
		calendar->days_per_time = fmin(rate / events_per_day, DBL_MAX);

	resize(calendar, count);
	calendar->next_day = 0;
	for(struct event *next; all; all = next) {
		next = all->link;
		calendar_push(calendar, all);
	}
	begin_period(calendar, calendar->origin);
}

static bool is_out_of_tune(const struct calendar *calendar)
{
	const size_t price = calendar->count + calendar->day_mask;
	return calendar->waste > WASTE_PER_EVENT * calendar->taken + price || calendar->count > 2 * calendar->day_mask;
}

struct event *calendar_front_slowly(struct calendar *calendar)
{
	if(!calendar->count)
		return NULL;
	do {
		if(is_out_of_tune(calendar))
			retune(calendar);
		if(!calendar->due_count && !calendar->spill_count)
			open_days(calendar);
	} while(!calendar->due_count && !calendar->spill_count);

	struct due_event *due = calendar->due;
	const size_t count = calendar->due_count;
	if(calendar->spill_count && (!count || due_before(calendar->spill[0], due[count - 1]))) {
		const struct due_event earliest = unspill(calendar);
		if(count >= DUE_CAPACITY - 1)
			spill(calendar, due[--calendar->due_count]);
		due[calendar->due_count++] = earliest;
	}

	const struct due_event front = due[calendar->due_count - 1];
	if(calendar->taken > 2 * calendar->day_mask + 1024)
		begin_period(calendar, front.time); /* thrift in the past does not excuse waste now */
	return front.event;
}

void calendar_start(struct calendar *calendar, const struct lp *lps)
{
	*calendar = (struct calendar){.days_per_time = 1, .lps = lps};
	resize(calendar, 0);
}

void calendar_destroy(struct calendar *calendar)
{
	memory_unmap(calendar->days, (calendar->day_mask + 1) * sizeof *calendar->days);
	free(calendar->spill);
}
