/* Write trackers: the ways in which a write to an LP's heap becomes a mark in the card table.
 *
 * The rewriter's code marks as it writes. A page tracker has the kernel notice the first write to each page of an
 * armed heap, and marks the whole page. One tracker serves all threads of the process; a heap's functions are called
 * by the thread that runs it.
 */
#pragma once

#include "alloc/heap.h"

struct tracker {
	const char *name;
	bool watches_pages; /* it runs the plain code, needs private pages, and has the three functions below */

	/* To be called after region_start. Returns NULL, or why the system refuses. */
	const char *(*start)(void);

	void (*arm)(struct heap *heap);
	/* Brings an armed heap's marks up to date, or sets its `unmarked_writes`. The heap stays armed. */
	void (*harvest)(struct heap *heap);
	void (*disarm)(struct heap *heap);
};

/* The default comes first; NULL ends the table. */
extern const struct tracker *const trackers[];

/* What page tracking has cost the calling thread. */
struct tracking_costs {
	uint64_t faults, ticks;
};

extern _Thread_local struct tracking_costs tracking_costs;
