/* The undo log of one thread: the bytes that its events are about to overwrite, in the order in which they do.
 *
 * It is only appended to, and forgetting its old end touches none of its entries. An entry ends with a word that says
 * what it is, so that the log can be read backward. The word is one of the owner's notes, or the tag of the saved bytes
 * before it, which are padded to whole words:
 *
 *	bit 63		1
 *	bits 48 to 62	their size
 *	bits 0 to 47	their address
 *
 * Rewritten code appends such entries in line. It cannot tell an LP's heap from the stack, so undoing leaves out all
 * that does not lie in the heap.
 */
#pragma once

#include "alloc/heap.h"
#include "alloc/pool.h"

#include <string.h>

enum {
	UNDO_SLACK = 1280,  /* the bytes that may be appended while the cursor is below the limit */
	UNDO_TAG = 1 << 15, /* in a word's top 16 bits */
	UNDO_SIZE_SHIFT = 48,
	UNDO_LINK = 0,           /* for a size: the log goes on backward from the address */
	UNDO_IMAGE_END = 0x7fff, /* for a size: the whole heap was saved, and its image had `address` bytes */
};

struct undo_log {
	char *cursor, *limit;
	struct heap *heap; /* whose changes are being saved, or NULL */
	uint64_t bias;     /* the cursor plus this counts all bytes ever appended */

	/* In that count. */
	uint64_t event_start;
	uint64_t whole_at, fresh_at; /* when the whole heap was last saved, and the last block allocated */
	const char *fresh;           /* that block */
	size_t fresh_size;

	struct undo_segment *oldest, *newest;
	struct pool *pool;
	void (*overflow)(void); /* leaves an event that saves many times the size of its heap */
};

extern REWARP_EXPORT _Thread_local struct undo_log rewarp_undo;

/* The log takes its memory from `pool`, and leaves it there. */
void undo_log_start(struct pool *pool, void (*overflow)(void));

/* Brings the cursor below the limit. It may leave the event. */
void undo_log_make_room(void);
void undo_log_add_segment(void);

/* These save bytes of `heap`, some or all, unless this event has no need of that. They may leave the event. */
void undo_log_save(const void *start, size_t size);
void undo_log_save_heap(void);

/* Saves a heap whole, before an event whose changes are not saved one by one. */
void undo_log_save_image(const struct heap *heap);

/* Undoes the entries between two values of the cursor, newest first, and shows their notes. `heap` may be NULL. */
void undo_log_rewind(const char *begin, const char *end, struct heap *heap, void (*act)(uint64_t note, void *context),
                     void *context);

/* Forgets all before a value of the cursor. */
void undo_log_trim(const char *oldest);

static inline uint64_t undo_log_bytes(void)
{
	return (uintptr_t)rewarp_undo.cursor + rewarp_undo.bias;
}

static inline bool undo_log_has_room(void)
{
	return rewarp_undo.cursor < rewarp_undo.limit;
}

/* From now on, until undo_log_end_event, whoever changes `heap` saves the old bytes first. */
static inline void undo_log_begin_event(struct heap *heap)
{
	rewarp_undo.heap = heap;
	rewarp_undo.event_start = undo_log_bytes();
}

/* Returns the bytes that the event has appended. */
static inline size_t undo_log_end_event(void)
{
	rewarp_undo.heap = NULL;
	return undo_log_bytes() - rewarp_undo.event_start;
}

/* Whether a change to this block, or to part of it, can be undone already. */
static inline bool undo_log_covers(const void *start, size_t size)
{
	const size_t offset = (uintptr_t)start - (uintptr_t)rewarp_undo.fresh;
	return rewarp_undo.whole_at > rewarp_undo.event_start ||
	       (rewarp_undo.fresh_at > rewarp_undo.event_start && offset < rewarp_undo.fresh_size &&
	        size <= rewarp_undo.fresh_size - offset);
}

/* What a block held before it was allocated matters only if it was freed, and it was saved then. */
static inline void undo_log_note_fresh(const void *block, size_t size)
{
	rewarp_undo.fresh = block;
	rewarp_undo.fresh_size = size;
	rewarp_undo.fresh_at = undo_log_bytes();
}

static inline char *undo_put_word(char *cursor, uint64_t word)
{
	memcpy(cursor, &word, sizeof word);
	return cursor + sizeof word;
}

static inline char *undo_put_tag(char *cursor, uintptr_t address, size_t size)
{
	return undo_put_word(cursor, address | (uint64_t)(UNDO_TAG | size) << UNDO_SIZE_SHIFT);
}

/* A note's top bit is clear. The log must have room. */
static inline void undo_log_put_note(uint64_t note)
{
	rewarp_undo.cursor = undo_put_word(rewarp_undo.cursor, note);
}

static inline void undo_log_note(uint64_t note)
{
	if(unlikely(!undo_log_has_room()))
		undo_log_add_segment();
	undo_log_put_note(note);
}

/* undo_log_save for two words. */
static inline void undo_log_save_words(const void *first, const void *second)
{
	if(unlikely(!undo_log_has_room()))
		undo_log_make_room();
	char *cursor = rewarp_undo.cursor;
	cursor = undo_put_tag((char *)memcpy(cursor, first, 8) + 8, (uintptr_t)first, 8);
	rewarp_undo.cursor = undo_put_tag((char *)memcpy(cursor, second, 8) + 8, (uintptr_t)second, 8);
}

/* undo_log_save_image for a heap whose `short_bytes` is not 0: a copy of a few cache lines. */
static inline void undo_log_save_short(const struct heap *heap)
{
	if(unlikely(!undo_log_has_room()))
		undo_log_add_segment();
	const size_t bytes = heap->short_bytes;
	const char *start = heap->start;
	char *cursor = rewarp_undo.cursor;
	size_t copied = 0;
	do {
		memcpy(cursor + copied, start + copied, CARD_SIZE);
		__asm__("" : "+r"(copied)); /* or the compiler turns the loop into a slow string instruction */
		copied += CARD_SIZE;
	} while(copied < bytes);
	rewarp_undo.cursor = undo_put_tag(undo_put_tag(cursor + bytes, (uintptr_t)start, bytes), bytes, UNDO_IMAGE_END);
}
