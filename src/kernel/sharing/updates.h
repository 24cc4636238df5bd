/* One worker's updates of shared memory (draft.h), from the end of their event until they are undone or take effect.
 *
 * Few events are undone, so an event's additions are passed on at once, and undoing takes them back. Its updates are
 * kept for that as a *record*, in a log that is only appended to. Commit frees whole segments of the log, and visits
 * only the records that hold scratch or free a packet.
 */
#pragma once

#include "kernel/events/journal.h"
#include "kernel/sharing/packets.h"
#include "kernel/sharing/reals.h"
#include "kernel/sharing/subtotals.h"
#include "kernel/sharing/survivors.h"

struct record;

/* It starts as zeros. */
struct updates {
	struct update_segment *oldest, *newest;
	char *next;  /* record of the newest segment */
	size_t room; /* from there on; 0 if that segment is closed */
	struct reals reals;
	struct subtotals subtotals;
	struct survivors survivors;
	struct pool pool;
};

/* Takes over the draft of the running event, whose place in the journal is given. */
void updates_record(struct updates *updates, const struct draft *draft, const struct event *event, uint64_t place);

/* For the subject of a NOTE_UPDATES, and for the draft of an event that has been left. */
void updates_undo(struct updates *updates, struct record *record, struct packet_stock *stock);
void updates_undo_draft(const struct draft *draft, struct packet_stock *stock);

/* Commits those of the events before a place in the journal, but may leave the last few for later. */
void updates_commit(struct updates *updates, uint64_t head, struct packet_stock *stock);

/* Whether so much waits that a barrier should come. */
static inline bool updates_are_urgent(const struct updates *updates)
{
	return reals_bytes(&updates->reals) + updates->survivors.bytes > 3 << 20;
}

/* In a barrier, by the worker itself, once all its events are committed or undone. Its reals and its survivors are
 * then left for the leader. */
void updates_settle(struct updates *updates, struct packet_stock *stock);

void updates_destroy(struct updates *updates);
