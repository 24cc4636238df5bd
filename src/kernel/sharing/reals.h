/* One worker's additions to floating-point tallies. They must be made in event order, so they wait for a barrier, which
 * hands those of all workers to the backlog (backlog.h). */
#pragma once

#include "alloc/memory.h"
#include "kernel/sharing/draft.h"

enum { REALS_AHEAD = 8 }; /* how far it prefetches */

/* A product takes two additions, of which the first only holds a factor. */
enum { FIRST_FACTOR = SUBTRACT_PRODUCT + 1 };

struct real_addition {
	uint64_t time; /* its bits, which have its order and are quicker to compare */
	char *address; /* NULL if it has been struck out */
	uint64_t operand;
	uint32_t event; /* its offset among the copies */
	uint16_t worker;
	uint8_t number, addition;
};

/* The rest starts as zeros. */
struct reals {
	uint32_t worker;                 /* its index in the rank */
	struct real_addition *additions; /* as their events ran */
	size_t count, capacity;
	char *events; /* copies, which settle their ties */
	size_t event_bytes, event_capacity;
};

/* Copies what gives an event its place in the order, and returns the offset of the copy. */
static inline uint32_t reals_keep_event(struct reals *reals, const struct event *event)
{
	const size_t offset = reals->event_bytes;
	reals->event_bytes += event_order_bytes(event);
	if(unlikely(reals->event_bytes > reals->event_capacity))
		reals->events = memory_resize(reals->events, reals->event_capacity = 2 * reals->event_bytes, 1);
	struct event *copy = (struct event *)(reals->events + offset);
	prefetch(copy + REALS_AHEAD);
	event_copy_order(copy, event);
	return offset;
}

/* The last barrier has left the array in another core's cache. */
static inline void reals_append(struct reals *reals, struct real_addition addition)
{
	MEMORY_RESERVE(reals->additions, reals->count, reals->capacity);
	struct real_addition *place = &reals->additions[reals->count++];
	prefetch_to_write(place + REALS_AHEAD);
	*place = addition;
}

void reals_keep_several(struct reals *reals, const struct update *update, uint64_t time, uint32_t copy);

/* For an UPDATE_TALLY of reals, or an UPDATE_STEP. */
static inline void reals_keep(struct reals *reals, const struct update *update, const struct event *event,
                              uint32_t copy)
{
	if(likely(update_is_one_number(update)))
		reals_append(reals,
		             (struct real_addition){time_bits(&event->time), update->address, update_word(update), copy,
		                                    reals->worker, update->number, ADD_PLAINLY});
	else
		reals_keep_several(reals, update, time_bits(&event->time), copy);
}

static inline size_t reals_bytes(const struct reals *reals)
{
	return reals->count * sizeof *reals->additions + reals->event_bytes;
}

/* Strikes out additions, by their place in the array. */
void reals_strike(struct reals *reals, size_t first, size_t count);

/* Brings those that stand into event order. No more can be struck out then. */
void reals_sort(struct reals *reals);

/* For two additions of equal time, and the lists that hold them. */
bool reals_wins_tie(const struct reals *left_list, const struct real_addition *left, const struct reals *right_list,
                    const struct real_addition *right);

void reals_destroy(struct reals *reals);
