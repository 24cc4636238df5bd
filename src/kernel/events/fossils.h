/* Committed events that no rollback can reach, on their way back to the pool.
 *
 * An LP's history is a list, and a long one has left the cache by the time it is useless. So several are collected and
 * walked side by side, and their cache misses overlap. It starts as zeros.
 */
#pragma once

#include "kernel/events/event.h"

enum { MOST_HISTORIES = 12, SHORT_HISTORY = 2 };

struct fossils {
	size_t count;
	struct history {
		struct event *newest;
		uint64_t length;
	} histories[MOST_HISTORIES];
};

void fossils_free_all(struct fossils *fossils, struct pool *pool);

/* Frees `length` events of a history, from `newest` back, now or later. */
static inline void fossils_add(struct fossils *fossils, struct pool *pool, struct event *newest, uint64_t length)
{
	if(length > SHORT_HISTORY) {
		fossils->histories[fossils->count++] = (struct history){newest, length};
		if(fossils->count == MOST_HISTORIES)
			fossils_free_all(fossils, pool);
		return;
	}
	while(length--) {
		struct event *older = newest->link; /* NOLINT(clang-analyzer-unix.Malloc): a history has no cycle */
		event_free(pool, newest);
		newest = older;
	}
}
