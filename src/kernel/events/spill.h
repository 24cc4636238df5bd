/* The due events for which the sorted array has no room: a priority queue that is made for masses of ties.
 *
 * Events pile up unsorted until one is wanted, and are then sorted all at once into a run. Only those that come in the
 * middle of a run go through a binary heap. It starts as zeros.
 */
#pragma once

#include "alloc/memory.h"
#include "kernel/events/radix_sort.h"

struct ref_list {
	struct event_ref *refs;
	size_t count, capacity;
};

static inline void ref_list_append(struct ref_list *list, struct event_ref ref)
{
	MEMORY_RESERVE(list->refs, list->count, list->capacity);
	list->refs[list->count++] = ref;
}

struct spill {
	size_t count;
	struct ref_list run;  /* earliest first */
	size_t taken;         /* from the run */
	struct ref_list pile; /* none is before the run's last */
	struct ref_list heap;
	struct sort_space space;
};

void spill_push(struct spill *spill, struct event_ref ref);

/* Takes out the earliest `count` events, and writes them latest first. */
void spill_take(struct spill *spill, struct event_ref *refs, size_t count);

/* These show every event, in no order. The second takes them out. */
void spill_each(const struct spill *spill, event_action act, void *context);
void spill_drain(struct spill *spill, event_action act, void *context);

void spill_destroy(struct spill *spill);
