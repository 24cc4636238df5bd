#include "kernel/calendar.h"

#include "alloc/memory.h"

#include <float.h>
#include <math.h>

enum {
	HOURS = 1 << HOUR_BITS,
	FEWEST_DAYS = 64,
	EVENTS_PER_RING_DAY = 8,
	CACHED_EVENTS = 256, /* so many, and their LPs, are in the cache without prefetching */
	FEW_EVENTS = 8,
	SHORTEST_DAY = 20, /* in events */
	LONGEST_DAY = 64,
	MOST_SORTED = DUE_CAPACITY - 2 * FETCH_LEAD,
	DEEPEST_INSERT = 48, /* places that an event may move in the due array */
	SAMPLES = 64,
};

/* Waste is counted in moves of one ticket by one place. */
enum { DAY_WASTE = 32, REFILE_WASTE = 8, SPILL_WASTE = 32, RETUNE_WASTE = 16, TOLERATED_WASTE = 8 };

/* A long day costs little to open for each event, but more events are sent into it when it is open. */
static double events_per_day(size_t count)
{
	return fmin(fmax((double)count / 16, SHORTEST_DAY), LONGEST_DAY);
}

static inline void insert_due(struct calendar *calendar, struct ticket ticket)
{
	struct ticket *due = calendar->due;
	const size_t count = calendar->due_count;
	if(count >= DUE_CAPACITY - 1 ||
	   (count > DEEPEST_INSERT && ticket_before(due[count - DEEPEST_INSERT], ticket))) {
		spill_push(&calendar->spill, ticket);
		return;
	}
	size_t hole = calendar->due_count++;
	for(; hole && due[hole - 1].time < ticket.time; hole--)
		due[hole] = due[hole - 1];
	calendar->waste += count - hole; /* no day length would spare the moves past a tie */
	for(; hole && unlikely(due[hole - 1].time == ticket.time) && event_wins_tie(due[hole - 1].event, ticket.event);
	    hole--)
		due[hole] = due[hole - 1];
	due[hole] = ticket;
}

static int64_t hour_of(const struct calendar *calendar, double time)
{
	const int64_t hour = calendar_hour_of(calendar, time);
	return hour == INT64_MIN && time > calendar->origin ? INT64_MAX : hour;
}

static void file(struct calendar *calendar, int64_t number, struct ticket ticket)
{
	struct day *day = &calendar->days[number & calendar->day_mask];
	if(!day->room) {
		struct sheet *sheet = pool_take(calendar->pool, sizeof *sheet);
		sheet->older = day->sheet;
		*day = (struct day){sheet, TICKETS_PER_SHEET};
	}
	day->sheet->tickets[--day->room] = ticket;
	calendar->filed_count++;
}

void calendar_push_slowly(struct calendar *calendar, struct event *event, double time)
{
	const int64_t number = hour_of(calendar, time) >> HOUR_BITS;
	if(number >= calendar->next_day) {
		file(calendar, number, (struct ticket){time, event});
		return;
	}
	calendar->admitted++;
	insert_due(calendar, (struct ticket){time, event});
}

/* Frees the newest sheet of a day that has been taken out of the calendar. */
static void turn_sheet(struct calendar *calendar, struct day *day)
{
	struct sheet *older = day->sheet->older;
	calendar->filed_count -= TICKETS_PER_SHEET - day->room;
	pool_give(calendar->pool, day->sheet, sizeof *day->sheet);
	*day = (struct day){older, 0};
}

struct harvest {
	size_t count;
	struct ticket tickets[DUE_CAPACITY];
	uint8_t hours[DUE_CAPACITY];
};

static void harvest_day(struct calendar *calendar, int64_t number, struct harvest *harvest)
{
	struct day *slot = &calendar->days[number & calendar->day_mask], day = *slot;
	*slot = (struct day){0};
	size_t count = 0;
	for(; day.sheet; turn_sheet(calendar, &day)) {
		for(size_t i = day.room; i < TICKETS_PER_SHEET; i++) {
			const struct ticket ticket = day.sheet->tickets[i];
			const int64_t hour = calendar_hour_of(calendar, ticket.time);
			if(unlikely(hour >> HOUR_BITS != number)) {
				file(calendar, number, ticket);
				calendar->waste += REFILE_WASTE;
			} else if(unlikely(count == MOST_SORTED)) {
				spill_push(&calendar->spill, ticket);
				calendar->admitted++;
			} else {
				harvest->tickets[count] = ticket;
				harvest->hours[count++] = (uint8_t)hour;
			}
		}
	}
	harvest->count = count;
	calendar->admitted += count;
}

/* Leaves the tickets nearly in order, latest first, without a branch to mispredict. */
static void distribute(const struct harvest *harvest, struct ticket *sorted)
{
	const size_t count = harvest->count;
	uint8_t starts[HOURS] __attribute__((aligned(16)));
	for(size_t i = 0; i < HOURS; i += 16) {
		_mm_store_si128((__m128i *)(starts + i), _mm_setzero_si128());
		__asm__("" : "+r"(i)); /* or the compiler turns the loop into a slow string instruction */
	}
	for(size_t i = 0; i < count; i++)
		starts[harvest->hours[i]]++;
	/* Running totals, eight bytes at a time. */
	const uint64_t ones = 0x0101010101010101U;
	for(uint64_t i = 0, total = 0, eight; i < HOURS; i += 8) {
		memcpy(&eight, starts + i, 8);
		eight *= ones;
		const uint64_t totals = eight + total * ones;
		memcpy(starts + i, &totals, 8);
		total += eight >> 56;
	}
	for(size_t i = 0; i < count; i++)
		sorted[count - starts[harvest->hours[i]]--] = harvest->tickets[i];
}

static void fetch_sheet(const struct sheet *sheet)
{
	for(size_t offset = 0; offset < sizeof *sheet; offset += CACHE_LINE)
		prefetch((const char *)sheet + offset);
}

/* Fetches the newest sheet of the day after the next, and the next day's sheet before its newest. */
static void fetch_days(const struct calendar *calendar)
{
	const struct sheet *next = calendar->days[calendar->next_day & calendar->day_mask].sheet;
	if(next)
		fetch_sheet(next->older);
	fetch_sheet(calendar->days[(calendar->next_day + 1) & calendar->day_mask].sheet);
}

static void open_day(struct calendar *calendar)
{
	struct harvest harvest;
	struct ticket distributed[DUE_CAPACITY], *tickets = harvest.tickets, *due = calendar->due;
	harvest_day(calendar, calendar->next_day++, &harvest);
	calendar->waste += DAY_WASTE;
	if(harvest.count > FEW_EVENTS)
		distribute(&harvest, tickets = distributed);
	size_t count = harvest.count;
	for(size_t i = 0; i < calendar->due_count; i++)
		tickets[count++] = due[i];

	size_t sorted = 0;
	for(size_t i = 0; i < count; i++) {
		if(likely(!sorted || due[sorted - 1].time > tickets[i].time)) {
			due[sorted++] = tickets[i];
			continue;
		}
		calendar->due_count = sorted;
		insert_due(calendar, tickets[i]);
		sorted = calendar->due_count;
	}
	calendar->due_count = sorted;
	calendar->reserve = calendar->filed_count > CACHED_EVENTS ? FETCH_LEAD : 0;
	if(calendar->reserve)
		fetch_days(calendar);
}

static void prepend_all(struct event **list, const struct ticket *tickets, size_t count)
{
	for(size_t i = 0; i < count; i++) {
		tickets[i].event->link = *list;
		*list = tickets[i].event;
	}
}

struct event *calendar_take_all(struct calendar *calendar)
{
	struct event *all = NULL;
	for(struct day *day = calendar->days; day <= calendar->days + calendar->day_mask; day++)
		for(; day->sheet; turn_sheet(calendar, day))
			prepend_all(&all, day->sheet->tickets + day->room, TICKETS_PER_SHEET - day->room);
	prepend_all(&all, calendar->due, calendar->due_count);
	prepend_all(&all, calendar->spill.tickets, calendar->spill.count);
	calendar->admitted -= calendar->due_count + calendar->spill.count;
	calendar->due_count = calendar->spill.count = 0;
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
	while(days * EVENTS_PER_RING_DAY < events)
		days *= 2;
	if(days > calendar->day_mask + 1 || 8 * days <= calendar->day_mask) {
		memory_unmap(calendar->days, (calendar->day_mask + 1) * sizeof *calendar->days);
		calendar->days = memory_map(days * sizeof *calendar->days);
		calendar->day_mask = days - 1;
	}
}

/* The events that have left since the last check. */
static size_t taken(const struct calendar *calendar)
{
	return calendar->admitted - calendar->due_count - calendar->spill.count;
}

static void begin_period(struct calendar *calendar, double time)
{
	calendar->admitted = calendar->due_count + calendar->spill.count;
	calendar->waste = 0;
	calendar->time_at_check = time;
}

/* The rate at which events have been leaving is the best guide; failing that, their density near the front. */
static void retune(struct calendar *calendar)
{
	const size_t count = calendar_count(calendar);
	struct event *all = calendar_take_all(calendar);
	double rate = survey(all, count, &calendar->origin);
	const double observed = (double)taken(calendar) / (calendar->origin - calendar->time_at_check);
	if(taken(calendar) >= SAMPLES && observed > 0 && isfinite(observed))
		rate = observed;
	if(rate > 0)
		calendar->hours_per_time = fmin(rate / events_per_day(count) * HOURS, DBL_MAX);

	resize(calendar, count);
	calendar->next_day = 0;
	for(; all; all = all->link)
		calendar_push(calendar, all);
	begin_period(calendar, calendar->origin);
}

static bool is_out_of_tune(const struct calendar *calendar)
{
	const size_t count = calendar_count(calendar), price = RETUNE_WASTE * (count + calendar->day_mask);
	return calendar->waste > TOLERATED_WASTE * taken(calendar) + price ||
	       count > 2 * EVENTS_PER_RING_DAY * calendar->day_mask;
}

static void bring_spilled_to_front(struct calendar *calendar)
{
	struct spill *spill = &calendar->spill;
	const size_t count = calendar->due_count;
	if(count && ticket_before(calendar->due[count - 1], spill->tickets[0]))
		return;
	const struct ticket earliest = spill_pop(spill);
	calendar->waste += spill->tickets[0].time > earliest.time ? SPILL_WASTE : 0; /* no day length parts a tie */
	if(count >= DUE_CAPACITY - 1)
		spill_push(spill, calendar->due[--calendar->due_count]);
	calendar->due[calendar->due_count++] = earliest;
}

struct event *calendar_front_slowly(struct calendar *calendar)
{
	if(!calendar_count(calendar))
		return NULL;
	do {
		if(is_out_of_tune(calendar))
			retune(calendar);
		if(calendar->due_count <= calendar->reserve && !calendar->spill.count)
			open_day(calendar);
	} while(!calendar->due_count && !calendar->spill.count);
	if(calendar->spill.count)
		bring_spilled_to_front(calendar);

	const struct ticket front = calendar->due[calendar->due_count - 1];
	if(taken(calendar) > 2 * EVENTS_PER_RING_DAY * calendar->day_mask + 1024)
		begin_period(calendar, front.time); /* thrift in the past does not excuse waste now */
	return front.event;
}

void calendar_start(struct calendar *calendar, const struct lp *lps, struct pool *pool)
{
	*calendar = (struct calendar){.hours_per_time = HOURS, .lps = lps, .pool = pool};
	resize(calendar, 0);
}

void calendar_destroy(struct calendar *calendar)
{
	memory_unmap(calendar->days, (calendar->day_mask + 1) * sizeof *calendar->days);
	free(calendar->spill.tickets);
}
