/* Messages travel between workers in batches, which are copied whole between ranks. */
#pragma once

#include "kernel/events/event.h"

/* What a worker, a rank or the whole run tells a GVT round. */
struct report {
	struct moment earliest; /* no event that is pending or in transit is earlier */
	bool wants_barrier;
};

struct batch {
	struct batch *next;
	uint32_t size, capacity; /* of the records */
	uint32_t from, to;       /* workers of the run */
	uint32_t oldest_live;    /* no message of this channel with a lower number will be cancelled */
	uint32_t epoch;          /* belongs to the network */
	/* A transport may let a report ride along. */
	bool has_report;
	uint8_t tally;
	union {
		struct report report;
		uint64_t arrival; /* in ticks, between emulated workers */
	};
	char records[]; /* events, back to back; an anti-message is a cancelled one with a number for `sequence` */
};

static_assert(sizeof(struct batch) == CACHE_LINE, "the records lie on cache lines");

/* A whole batch of this size goes eagerly in Open MPI's shared-memory transport. */
enum { BATCH_RECORD_BYTES = 4096 - 2 * CACHE_LINE };

/* An empty batch with room for `size` bytes of records at least. */
struct batch *batch_new(size_t size);

/* Each thread keeps a few freed batches for batch_new, until it calls batch_free_spares. */
void batch_free(struct batch *batch);
void batch_free_spares(void);
