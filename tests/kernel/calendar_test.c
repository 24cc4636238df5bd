#include "kernel/events/calendar.h"
#include "support/chance.h"

#include <criterion/criterion.h>
#include <math.h>

enum { MOST_EVENTS = 1500, STEPS = 20000 };

/* The model is an array that is searched in full. */
static struct lp receiver;
static struct pool pool;
static struct event events[MOST_EVENTS], *pending[MOST_EVENTS];

static size_t earliest_of(size_t count)
{
	size_t earliest = 0;
	for(size_t i = 1; i < count; i++)
		if(pending[i]->time < pending[earliest]->time ||
		   (pending[i]->time == pending[earliest]->time && pending[i]->sequence < pending[earliest]->sequence))
			earliest = i;
	return earliest;
}

static double draw_time(uint64_t *chance, double now, double scale, uint64_t habit)
{
	const double gap = scale * chance_unit(chance);
	switch(chance_below(chance, 4) ? habit : chance_below(chance, 5)) {
	case 0:
		return now;
	case 1:
		return floor(now / scale + 1) * scale;
	case 2:
		return fmax(0, now - gap / 4); /* a straggler */
	case 3:
		return chance_below(chance, 2000) ? now + gap : 1e300;
	default:
		return now + gap;
	}
}

static void run_seed(uint64_t chance)
{
	static struct calendar calendar;
	calendar_start(&calendar, &receiver, &pool);
	for(size_t i = 0; i < MOST_EVENTS; i++)
		pending[i] = &events[i];

	double now = 0, scale = 1;
	uint64_t habit = 0, target = 1;
	for(size_t step = 0, count = 0; step < STEPS; step++) {
		if(step % 2500 == 0) {
			scale = pow(10, (double)chance_below(&chance, 19) - 9);
			habit = chance_below(&chance, 5);
			target = (uint64_t)pow(MOST_EVENTS - 2, chance_unit(&chance));
		}
		if(!count || (count <= target && chance_below(&chance, 8))) {
			*pending[count] = (struct event){.time = draw_time(&chance, now, scale, habit),
			                                 .sequence = chance_bits(&chance)};
			calendar_push(&calendar, pending[count++]);
			continue;
		}
		const size_t earliest = earliest_of(count);
		struct event *event = pending[earliest];
		if(calendar_front(&calendar) != event)
			cr_assert_fail("the wrong event is in front at step %zu", step);
		calendar_pop(&calendar);
		now = event->time < 1e300 ? event->time : now;
		pending[earliest] = pending[--count];
		pending[count] = event;
	}
	calendar_destroy(&calendar);
}

/* Each new bucket width moves the origin to the front, so the origin counts them. */
Test(calendar, does_not_keep_changing_its_bucket_width_over_masses_of_ties)
{
	static struct calendar calendar;
	uint64_t chance = 1;
	calendar_start(&calendar, &receiver, &pool);
	for(size_t i = 0; i < MOST_EVENTS; i++) {
		events[i] = (struct event){.sequence = chance_bits(&chance)};
		calendar_push(&calendar, &events[i]);
	}
	unsigned changes = 0;
	for(size_t i = 0; i < 100 * MOST_EVENTS; i++) {
		const double origin = calendar.buckets.origin;
		struct event *event = calendar_front(&calendar);
		changes += calendar.buckets.origin != origin;
		calendar_pop(&calendar);
		event->time += 1;
		calendar_push(&calendar, event);
	}
	cr_assert(changes < 10 && calendar_front(&calendar)->time == 100, "%u changes", changes);
}

Test(calendar, gives_events_in_order_whatever_their_number_and_spacing)
{
	for(uint64_t seed = 1; seed <= 60; seed++)
		run_seed(seed);
}

static int compare_refs(const void *a, const void *b)
{
	const struct event_ref *left = a, *right = b;
	return ref_before(*right, *left) - ref_before(*left, *right);
}

/* Each part of the order varies in no bit, in a few, or in all. */
static uint64_t draw_part(uint64_t *chance, uint64_t habits, unsigned part)
{
	static const uint64_t masks[] = {0, 0, 1, 0x30, 0x8000000000000101, UINT64_MAX, 0xff00000000, 0};
	return chance_bits(chance) & masks[habits >> 3 * part & 7];
}

static struct event *draw_event(uint64_t *chance, uint64_t habits)
{
	static const uint32_t sizes[] = {0, 3, 8, 16, 17, 40, 100, 100};
	const uint32_t size = sizes[(habits >> 60 ^ draw_part(chance, habits, 0)) % 8];
	struct event *event = calloc(1, event_footprint(size));
	*event = (struct event){.time = (double)draw_part(chance, habits, 1) / 4,
	                        .generation = draw_part(chance, habits, 2),
	                        .type = draw_part(chance, habits, 3),
	                        .sender = draw_part(chance, habits, 4),
	                        .sequence = draw_part(chance, habits, 5),
	                        .size = size};
	for(uint32_t i = 0; i < size; i++)
		event_payload(event)[i] = (char)(i % 8 == habits % 8 ? draw_part(chance, habits, 6 + i / 8) : 0);
	return event;
}

/* It puts the size in front. */
static struct event *make_prefix_free(struct event *old)
{
	struct event *event = calloc(1, event_footprint(old->size + 1));
	memcpy(event, old, offsetof(struct event, payload));
	*event_payload(event) = (char)event->size++;
	memcpy(event_payload(event) + 1, event_payload(old), old->size);
	free(old);
	return event;
}

Test(radix_sort, agrees_with_a_sort_by_comparison_under_each_order)
{
	static struct event_ref sorted[MOST_EVENTS], expected[MOST_EVENTS];
	struct sort_space space = {0};
	for(uint64_t seed = 1, chance = 1; seed <= 1500; seed++) {
		const uint64_t habits = chance_bits(&chance);
		const size_t count = (size_t)pow(MOST_EVENTS, chance_unit(&chance));
		tie_order = seed % 3;
		for(size_t i = 0; i < count; i++) {
			struct event *event = draw_event(&chance, habits);
			if(tie_order == TIES_BY_PAYLOAD)
				event = make_prefix_free(event);
			sorted[i] = expected[i] = (struct event_ref){event->time, event};
		}
		radix_sort(sorted, count, &space);
		qsort(expected, count, sizeof *expected, compare_refs);
		for(size_t i = 0; i < count; i++)
			if(compare_refs(&sorted[i], &expected[i]))
				cr_assert_fail("seed %d differs at %zu of %zu", (int)seed, i, count);
		for(size_t i = 0; i < count; i++)
			free(expected[i].event);
	}
	free(space.keys);
	free(space.refs);
}
