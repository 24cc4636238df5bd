/* Sorts many events at once into their order, however many of them are tied.
 *
 * A comparison of tied events reads both, and they are seldom in the cache. This reads each event twice instead: to
 * learn which bits of the order differ at all, and to pack the first of those into a key. It then sorts by the keys'
 * digits.
 */
#pragma once

#include "kernel/events/event.h"

/* Memory to sort in. It starts as zeros, and the owner frees `keys` and `refs`. */
struct sort_space {
	uint64_t *keys;
	struct event_ref *refs;
	size_t capacity;
};

/* The earliest comes first. */
void radix_sort(struct event_ref *refs, size_t count, struct sort_space *space);
