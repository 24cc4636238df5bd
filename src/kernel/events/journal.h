/* The events that one worker has run and not yet committed, in the order in which it ran them.
 *
 * An entry says where the event's part of the undo log begins, which holds what it overwrote, and a note of everything
 * that it sent or printed. Undoing an event rewinds that part and strikes the entry out; committing takes entries from
 * the head. So neither searches, and a commit touches neither the LP nor the undo log.
 */
#pragma once

#include "alloc/undo_log.h"
#include "kernel/events/lp.h"

/* Any higher kind is the class of the pool that the event returns to, and its commit needs no more than that. */
enum entry_kind {
	ENTRY_UNDONE,
	ENTRY_LOGGED, /* the LP's state is in its own logs, and the event stays for coasting forward */
	ENTRY_LARGE,  /* the pool has no plain list for it */
};

/* Of an LP with logs, before its event. */
struct before_logged {
	uint64_t position;
	double last_time;
};

struct journal_entry {
	struct event *event;
	double time;
	const char *undo;
	uint64_t previous_and_kind; /* the place of the LP's entry before it, and the kind in the lowest byte */
	union {
		struct lp_registers registers; /* before the event */
		struct before_logged logged;
	};
};

static_assert(sizeof(struct journal_entry) == CACHE_LINE, "an entry is one cache line");

struct journal {
	struct journal_entry *entries;
	uint64_t head, tail; /* places, which only grow, from 1; the array is a ring */
	uint64_t mask;
};

void journal_start(struct journal *journal);
void journal_resize(struct journal *journal, uint64_t entries);

static inline struct journal_entry *journal_at(const struct journal *journal, uint64_t place)
{
	return &journal->entries[place & journal->mask];
}

static inline void journal_reserve(struct journal *journal, uint64_t more)
{
	if(unlikely(journal->tail - journal->head + more > journal->mask + 1))
		journal_resize(journal, journal->tail - journal->head + more);
}

static inline unsigned entry_kind(const struct journal_entry *entry)
{
	return (uint8_t)entry->previous_and_kind;
}

/* The kind of entry for an event that the undo log alone can undo. */
static inline unsigned entry_kind_for(const struct event *event)
{
	if(likely(event->size <= SMALL_PAYLOAD))
		return pool_class_of(CACHE_LINE);
	return event_footprint(event->size) > POOL_SMALL ? ENTRY_LARGE : pool_class_of(event_footprint(event->size));
}

/* The room must be reserved. */
static ALWAYS_INLINE struct journal_entry *journal_append(struct journal *journal, struct lp *lp, struct event *event,
                                                          unsigned kind)
{
	struct journal_entry *entry = journal_at(journal, journal->tail);
	entry->event = event;
	entry->time = event->time;
	entry->undo = rewarp_undo.cursor;
	entry->previous_and_kind = lp->last_place << 8 | kind;
	lp->last_place = journal->tail++;
	return entry;
}

/* The LP's newest uncommitted entry, or NULL. */
static inline struct journal_entry *journal_last_of(const struct journal *journal, const struct lp *lp)
{
	return lp->last_place >= journal->head ? journal_at(journal, lp->last_place) : NULL;
}

static inline void journal_strike_last_of(struct journal *journal, struct lp *lp)
{
	struct journal_entry *entry = journal_at(journal, lp->last_place);
	lp->last_place = entry->previous_and_kind >> 8;
	entry->previous_and_kind = ENTRY_UNDONE;
	entry->time = -1;
}

/* Where an entry's part of the undo log begins. The tail stands for the entry that comes next. */
static inline const char *journal_undo_at(const struct journal *journal, uint64_t place)
{
	return place == journal->tail ? rewarp_undo.cursor : journal_at(journal, place)->undo;
}

enum note_kind {
	NOTE_LOCAL_SEND,  /* the event sent */
	NOTE_REMOTE_SEND, /* the worker sent to, and the message's number on that channel */
	NOTE_OUTPUT,      /* the text that waits */
	NOTE_UPDATES,     /* the record of what it did to shared memory */
	NOTE_KIND_MASK = 3,
};

static inline uint64_t note_for(enum note_kind kind, const void *subject)
{
	return (uintptr_t)subject | kind;
}

static inline uint64_t note_for_message(uint32_t worker, uint32_t number)
{
	return ((uint64_t)worker << 32 | number) << 2 | NOTE_REMOTE_SEND;
}

static inline enum note_kind note_kind(uint64_t note)
{
	return note & NOTE_KIND_MASK;
}

static inline void *note_subject(uint64_t note)
{
	return (void *)(note & ~(uint64_t)NOTE_KIND_MASK);
}

static inline uint32_t note_worker(uint64_t note)
{
	return note >> 34;
}

static inline uint32_t note_number(uint64_t note)
{
	return note >> 2;
}
