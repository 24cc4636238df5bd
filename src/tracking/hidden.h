/* Pages of shared memory that events write often, while workers run side by side.
 *
 * Such a page is *concealed*: it can be neither read nor written, so no code uses it unnoticed. Its bytes are in a
 * *master* copy, and patched code (tracking/patches.h) works on its worker's *mirror* of that. A *zone* is a stretch of
 * one range of shared memory that has those copies, whichever of its pages are hidden.
 *
 * All but the inline functions are for one thread, while no other runs a handler.
 */
#pragma once

#include "alloc/cards.h"

#include <stdatomic.h>

enum { MOST_ZONES = 16 };

enum page_flag {
	PAGE_IS_HIDDEN = 1,
	PAGE_IS_STALE = 2,  /* the master lacks its bytes */
	PAGE_IS_BANNED = 4, /* it is not to be hidden again */
};

struct zone {
	char *start;
	size_t limit; /* its size while pages are concealed, and otherwise 0 */
	size_t size;
	char *master;
	uint8_t *pages;        /* their flags */
	_Atomic bool *changed; /* for each page: the master has been written */
	int protection;

	/* The master has one more byte for each, at this distance, for the user. */
	int32_t to_label;
	/* A mirror has two more bytes for each of the zone's, at these distances. Each is 0 or 255. */
	int32_t to_readable, to_writable;
	size_t mirror_size;
	char *mirrors; /* one for each worker */
	void *lines;   /* for the user: so many zeroed bytes for each cache line as it asked for */
	size_t mapped_size;
};

extern struct hidden {
	struct zone zones[MOST_ZONES];
	unsigned zone_count;
	_Atomic bool is_concealed;
} hidden;

/* NULL also while nothing is concealed. */
static inline const struct zone *hidden_zone_at(const void *address)
{
	for(const struct zone *zone = hidden.zones; zone < hidden.zones + hidden.zone_count; zone++)
		if((uintptr_t)address - (uintptr_t)zone->start < zone->limit)
			return zone;
	return NULL;
}

static inline bool zone_hides(const struct zone *zone, size_t offset)
{
	return zone->pages[offset / PAGE_BYTES] & PAGE_IS_HIDDEN;
}

/* Safe in a signal handler. */
static inline bool hidden_conceals(const void *address)
{
	const struct zone *zone = hidden_zone_at(address);
	return zone && zone_hides(zone, (const char *)address - zone->start);
}

static inline void zone_note_change(const struct zone *zone, size_t offset)
{
	if(!atomic_load_explicit(&zone->changed[offset / PAGE_BYTES], memory_order_relaxed))
		atomic_store_explicit(&zone->changed[offset / PAGE_BYTES], true, memory_order_relaxed);
}

/* These need the pages revealed. */

/* The zone that holds an address, or NULL. */
struct zone *hidden_find_zone(const void *address);

/* The same, but it makes one if the address is in shared memory that may be hidden, and there is room. */
struct zone *hidden_make_zone(const void *address, unsigned workers, size_t bytes_per_line);

/* Hides those of the zone's pages that the bytes touch. Returns whether any is new. */
bool zone_hide(struct zone *zone, const char *start, const char *end);
void zone_ban(struct zone *zone, const void *address);

/* Before shared memory is sealed: notes what has been written. Returns false if a zone is no longer shared memory. */
bool hidden_note_opened(void);

/* Shared memory must be sealed. */
void hidden_conceal(void);

void hidden_forget(void);

/* Makes the pages sealed memory again, with the master's bytes. Returns whether the address of an LP's heap has been
 * written to them. */
bool hidden_reveal(void);

/* After that: the changed pages count as unchanged again, and their labels are zeroed. It must come before the pages
 * are next concealed, if they have been written meanwhile. */
void hidden_drop_changes(void);

/* For a signal handler of the model's own, which can neither wait nor be left: opens a page of shared memory as it
 * stands. */
void hidden_give_up_page(const void *address);
