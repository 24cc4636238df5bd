/* What one worker has done and not yet committed, in the order in which it did it.
 *
 * Each executed event has an entry, followed by one for everything that it sent or printed. Undoing an event acts on
 * those entries and strikes them out; committing takes entries from the head. So neither searches, and neither touches
 * an idle LP. A journal starts as zeros.
 */
#pragma once

#include "kernel/events/event.h"

enum entry_kind {
	ENTRY_UNDONE,
	ENTRY_EXECUTED,    /* the event */
	ENTRY_LOCAL_SEND,  /* the event sent */
	ENTRY_REMOTE_SEND, /* the worker sent to, and the message's number on that channel */
	ENTRY_OUTPUT,      /* the record */
	ENTRY_KIND_MASK = 7,
};

struct journal {
	uint64_t *entries;
	uint64_t head, tail; /* they only grow; the array is a ring */
	uint64_t capacity;
};

void journal_grow(struct journal *journal);

static inline uint64_t *journal_at(const struct journal *journal, uint64_t place)
{
	return &journal->entries[place & (journal->capacity - 1)];
}

static inline bool journal_is_full(const struct journal *journal)
{
	return journal->tail - journal->head == journal->capacity;
}

/* The journal must not be full. */
static inline void journal_put(struct journal *journal, uint64_t entry)
{
	*journal_at(journal, journal->tail++) = entry;
}

static inline void journal_append(struct journal *journal, uint64_t entry)
{
	if(unlikely(journal_is_full(journal)))
		journal_grow(journal);
	journal_put(journal, entry);
}

/* The place of an executed event's entry. The event keeps only its low bits. */
static inline uint64_t journal_place_of(const struct journal *journal, const struct event *event)
{
	return journal->head + (((event->status >> EVENT_FLAG_BITS) - journal->head) & (journal->capacity - 1));
}

static inline uint64_t entry_for(enum entry_kind kind, const void *subject)
{
	return (uintptr_t)subject | kind;
}

static inline uint64_t entry_for_message(uint32_t worker, uint32_t number)
{
	return (uint64_t)number << 32 | worker << 3 | ENTRY_REMOTE_SEND;
}

static inline enum entry_kind entry_kind(uint64_t entry)
{
	return entry & ENTRY_KIND_MASK;
}

static inline void *entry_subject(uint64_t entry)
{
	return (void *)(entry & ~(uint64_t)ENTRY_KIND_MASK);
}

static inline uint32_t entry_worker(uint64_t entry)
{
	return (uint32_t)entry >> 3;
}

static inline uint32_t entry_number(uint64_t entry)
{
	return entry >> 32;
}
