#include "kernel/calendar.h"

#include "alloc/memory.h"

#include <emmintrin.h>
#include <float.h>
#include <math.h>

enum {
	HOUR_BITS = 8, /* a day is sorted by distribution into its hours */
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

/* It never falls as time rises. */
static inline int64_t hour_of(const struct calendar *calendar, double time)
{
	const __m128d hour = _mm_set_sd((time - calendar->origin) * calendar->hours_per_time);
	return _mm_cvttsd_si64(_mm_min_sd(hour, _mm_set_sd(0x1p62)));
}

static __attribute__((noinline)) void add_sheet(struct calendar *calendar, struct day *day)
{
	struct sheet *sheet = pool_take(calendar->pool, sizeof *sheet);
	sheet->older = day->sheet;
	*day = (struct day){sheet, TICKETS_PER_SHEET};
}

static inline void file(struct calendar *calendar, int64_t number, struct ticket ticket)
{
	struct day *day = &calendar->days[number & calendar->day_mask];
	if(unlikely(!day->room))
		add_sheet(calendar, day);
	day->sheet->tickets[--day->room] = ticket;
	calendar->filed_count++;
}

static void file_tray(struct calendar *calendar)
{
	int64_t numbers[TRAY_CAPACITY];
	const size_t count = calendar->tray_count;
	for(size_t i = 0; i < count; i++) {
		numbers[i] = hour_of(calendar, calendar->tray[i].time) >> HOUR_BITS;
		prefetch(&calendar->days[numbers[i] & calendar->day_mask]);
	}
	for(size_t i = 0; i < count; i++)
		file(calendar, numbers[i], calendar->tray[i]);
	calendar->tray_count = 0;
}

void calendar_push_slowly(struct calendar *calendar, struct event *event, double time)
{
	if(hour_of(calendar, time) >> HOUR_BITS < calendar->next_day) {
		calendar->admitted++;
		insert_due(calendar, (struct ticket){time, event});
		return;
	}
	if(calendar->tray_count == TRAY_CAPACITY)
		file_tray(calendar);
	calendar->tray[calendar->tray_count++] = (struct ticket){time, event};
}

/* Rounding must not put the bound into an open day, so it aims an hour late, and checks. */
static void set_next_day(struct calendar *calendar, int64_t number)
{
	const double start = calendar->origin + ((double)number * HOURS + 1) / calendar->hours_per_time;
	calendar->next_day = number;
	calendar->closed_from = hour_of(calendar, start) >> HOUR_BITS >= number ? start : INFINITY;
}

/* Frees the newest sheet of a day. */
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
			const int64_t hour = hour_of(calendar, ticket.time);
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

/* Fetches the newest sheet of the day after the next, and the next day's sheet before its newest. */
static void fetch_days(const struct calendar *calendar)
{
	const struct sheet *next = calendar->days[calendar->next_day & calendar->day_mask].sheet;
	if(next)
		prefetch_range(next->older, sizeof *next);
	prefetch_range(calendar->days[(calendar->next_day + 1) & calendar->day_mask].sheet, sizeof *next);
}

/* Replaces the due array by tickets that are nearly in order. */
static void make_due(struct calendar *calendar, const struct ticket *tickets, size_t count)
{
	struct ticket *end = calendar->due;
	double earliest = INFINITY;
	for(const struct ticket *ticket = tickets; ticket < tickets + count; ticket++) {
		if(likely(ticket->time < earliest)) {
			earliest = ticket->time;
			*end++ = *ticket;
			continue;
		}
		calendar->due_count = end - calendar->due;
		insert_due(calendar, *ticket);
		end = calendar->due + calendar->due_count;
	}
	calendar->due_count = end - calendar->due;
}

static void open_day(struct calendar *calendar)
{
	struct harvest harvest;
	struct ticket distributed[DUE_CAPACITY], *tickets = harvest.tickets;
	file_tray(calendar);
	harvest_day(calendar, calendar->next_day, &harvest);
	set_next_day(calendar, calendar->next_day + 1);
	calendar->waste += DAY_WASTE;
	if(harvest.count > FEW_EVENTS)
		distribute(&harvest, tickets = distributed);
	size_t count = harvest.count;
	for(size_t i = 0; i < calendar->due_count; i++)
		tickets[count++] = calendar->due[i];

	make_due(calendar, tickets, count);
	calendar->reserve = calendar->filed_count > CACHED_EVENTS ? FETCH_LEAD : 0;
	if(calendar->reserve)
		fetch_days(calendar);
}

static void visit_each(const struct ticket *tickets, size_t count, ticket_visitor visit, void *context)
{
	for(size_t i = 0; i < count; i++)
		visit(tickets[i], context);
}

void calendar_visit(const struct calendar *calendar, ticket_visitor visit, void *context)
{
	for(const struct day *day = calendar->days; day <= calendar->days + calendar->day_mask; day++)
		for(struct day rest = *day; rest.sheet; rest = (struct day){rest.sheet->older, 0})
			visit_each(rest.sheet->tickets + rest.room, TICKETS_PER_SHEET - rest.room, visit, context);
	visit_each(calendar->tray, calendar->tray_count, visit, context);
	visit_each(calendar->due, calendar->due_count, visit, context);
	visit_each(calendar->spill.tickets, calendar->spill.count, visit, context);
}

static void make_days(struct calendar *calendar, size_t events)
{
	size_t days = FEWEST_DAYS;
	while(days * EVENTS_PER_RING_DAY < events)
		days *= 2;
	calendar->days = memory_zeroed(days, sizeof *calendar->days);
	calendar->day_mask = days - 1;
}

static void file_anywhere(struct ticket ticket, void *calendar)
{
	file(calendar, 0, ticket);
}

void calendar_drain(struct calendar *calendar, ticket_visitor visit, void *context)
{
	file_tray(calendar);
	visit_each(calendar->due, calendar->due_count, file_anywhere, calendar);
	visit_each(calendar->spill.tickets, calendar->spill.count, file_anywhere, calendar);
	calendar->admitted -= calendar->due_count + calendar->spill.count;
	calendar->due_count = calendar->spill.count = 0;

	struct day *days = calendar->days, *last = days + calendar->day_mask;
	make_days(calendar, calendar->filed_count);
	for(struct day *day = days; day <= last; day++)
		for(; day->sheet; turn_sheet(calendar, day))
			visit_each(day->sheet->tickets + day->room, TICKETS_PER_SHEET - day->room, visit, context);
	free(days);
}

struct survey {
	double earliest;
	size_t spacing, until_sample, count;
	double times[SAMPLES];
};

static void add_to_survey(struct ticket ticket, void *context)
{
	struct survey *survey = context;
	survey->earliest = ticket.time < survey->earliest ? ticket.time : survey->earliest;
	if(!survey->until_sample--) {
		survey->times[survey->count++] = ticket.time;
		survey->until_sample = survey->spacing - 1;
	}
}

static int compare_times(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The events for each unit of time soon after the earliest; 0 if all are tied. */
static double density_at_front(struct survey *survey)
{
	qsort(survey->times, survey->count, sizeof *survey->times, compare_times);
	for(size_t i = survey->count / 4; i < survey->count; i++)
		if(survey->times[i] > survey->earliest)
			return (double)((i + 1) * survey->spacing) / (survey->times[i] - survey->earliest);
	return 0;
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

static void push_again(struct ticket ticket, void *calendar)
{
	calendar_push_at(calendar, ticket.event, ticket.time);
}

/* The rate at which events have been leaving is the best guide; failing that, their density near the front. */
static void retune(struct calendar *calendar)
{
	const size_t count = calendar_count(calendar);
	struct survey survey = {.earliest = DBL_MAX, .spacing = count / SAMPLES + 1};
	calendar_visit(calendar, add_to_survey, &survey);
	double rate = (double)taken(calendar) / (survey.earliest - calendar->time_at_check);
	if(taken(calendar) < SAMPLES || !(rate > 0 && isfinite(rate)))
		rate = density_at_front(&survey);
	if(rate > 0)
		calendar->hours_per_time = fmin(rate / events_per_day(count) * HOURS, DBL_MAX);

	calendar->origin = survey.earliest;
	set_next_day(calendar, 0);
	calendar_drain(calendar, push_again, calendar);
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
	make_days(calendar, 0);
	set_next_day(calendar, 0);
}

void calendar_destroy(struct calendar *calendar)
{
	free(calendar->days);
	free(calendar->spill.tickets);
}
