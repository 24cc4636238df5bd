/* One worker's updates of shared memory (draft.h), from the end of their event until they are undone or take effect.
 *
 * Integers are summed at commit, since their order does not matter. Reals and scratch wait for a barrier,
 * which applies those of all workers in event order. Of the scratch that several events left in the same place, only
 * the latest is kept.
 */
#pragma once

#include "kernel/events/journal.h"
#include "kernel/sharing/draft.h"
#include "kernel/sharing/packets.h"
#include "kernel/sharing/reals.h"

struct record;

enum { SUBTOTALS = 256 };

/* Workers would fight over the master's line if each addend went there. */
struct subtotal {
	char *address;
	uint64_t sum;
	uint8_t number;
};

/* It starts as zeros. */
struct updates {
	struct record *oldest, *newest; /* of uncommitted events */
	struct pool pool;

	struct reals reals;

	struct subtotal subtotals[SUBTOTALS]; /* a cache, by address */
	bool has_subtotals;

	struct survivor *survivors; /* a hash table of scratch */
	size_t survivor_count, survivor_capacity, survivor_bytes;
};

/* Copies the draft of the running event, whose place in the journal is given. */
void updates_record(struct updates *updates, const struct draft *draft, const struct event *event, uint64_t place);

/* For the subject of a NOTE_UPDATES, and for the draft of an event that has been left. */
void updates_undo(struct record *record, struct packet_stock *stock);
void updates_undo_draft(const struct draft *draft, struct packet_stock *stock);

/* Commits those of the events before a place in the journal. */
void updates_commit(struct updates *updates, uint64_t head, struct packet_stock *stock);

/* Whether so much waits that a barrier should come. */
static inline bool updates_are_urgent(const struct updates *updates)
{
	return updates->reals.event_bytes + updates->survivor_bytes > 2 << 20;
}

/* In a barrier, by the worker itself. */
void updates_add_subtotals(struct updates *updates);

/* After that, for `count` workers whose structs lie `spacing` bytes apart. */
void updates_apply(struct updates *first, size_t spacing, uint32_t count);

void updates_destroy(struct updates *updates);
