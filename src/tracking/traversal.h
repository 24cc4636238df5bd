/* What a clone and the engine tell each other about a counted loop.
 *
 * Such a loop *traverses* a range if it reads all of that, or overwrites all of it. The clones have a second, *shifted*
 * copy of the loop, which adds a shift to the addresses of those accesses and so needs no stubs (tracking/patches.h)
 * for them. Control comes there only once the loop's sites are patched, and the listener grants the ranges.
 */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_TRAVERSED_RANGES = 4 };

/* A clone sets it with one store. */
struct range_shape {
	uint8_t stride, extent; /* how far the range grows with each turn, and how much of it one turn uses */
	uint16_t is_written;
};

struct traversal {
	int64_t distance; /* from the counter to its bound; it is positive */
	uint32_t advance; /* of the counter, in each turn */
	bool is_granted;  /* the answer */
	bool is_running;  /* set with it, and cleared by the loop when it is over */
	struct traversed_range {
		char *start;
		struct range_shape shape;
		ptrdiff_t shift; /* part of the answer */
	} ranges[MOST_TRAVERSED_RANGES];
};

extern REWARP_EXPORT _Thread_local struct traversal rewarp_traversal;
