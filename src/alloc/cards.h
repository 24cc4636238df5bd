/* The card table: which 64-byte pieces of memory were written.
 *
 * There is one byte for each card, and one summary byte for each page of 64 cards, so that finding the dirty cards
 * of a large heap reads a 4096th of its size. Card numbers wrap at 2^32. All LP heaps lie within one span of 2^38
 * bytes, so two heap cards never share a byte; a store elsewhere can at worst make a clean card look dirty.
 *
 * The GS segment of every thread points at the table, so rewritten code marks a store of up to 64 bytes with one
 * spare register and no relocation:
 *
 *	lea   first_byte, %r
 *	shr   $CARD_SHIFT, %r
 *	movb  $1, %gs:(%r32)			the card of the first byte
 *	shr   $CARD_SHIFT, %r32
 *	movb  $1, %gs:-SUMMARY_BYTES(%r)	the summary of that card
 *	lea   last_byte, %r
 *	shr   $CARD_SHIFT, %r
 *	movb  $1, %gs:(%r32)			the card of the last byte
 *
 * The last byte needs no summary: whoever finds a summary set also looks at the first card of the next page.
 *
 * The table takes 4 GB of address space. Where that is too much it is sparse: it lies where nothing else is mapped, and
 * a handler of SIGSEGV must map each piece that a mark reaches first.
 *
 * Marking is safe from any thread and from signal handlers. Only the thread that runs an LP clears its cards.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
	CARD_SHIFT = 6,
	CARD_SIZE = 1 << CARD_SHIFT,
	CARDS_PER_PAGE = 64,
	PAGE_BYTES = CARD_SIZE * CARDS_PER_PAGE,
	SUMMARY_BYTES = 1 << (32 - CARD_SHIFT),
};

/* Card 0. The summaries lie just below it. */
extern uint8_t *card_table;

/* Maps the table, once, and points GS at it for the calling thread and the threads that it starts afterwards.
 * Returns false, with errno set, if the system refuses. */
bool cards_start(bool is_sparse);

bool cards_are_sparse(void);

/* Maps the marks of a range in advance, and those just beyond it. Returns false if the system refuses. */
bool cards_cover(const void *start, size_t size);

/* For a handler of SIGSEGV. Returns whether the address lay in a sparse table, and is mapped now. */
bool cards_resolve_fault(const void *address);

static inline uint8_t *card_of(const void *address)
{
	return card_table + (uint32_t)((uintptr_t)address >> CARD_SHIFT);
}

static inline uint8_t *summary_of(const void *address)
{
	return card_table - SUMMARY_BYTES + ((uint32_t)((uintptr_t)address >> CARD_SHIFT) >> CARD_SHIFT);
}

/* Threads may set the same byte: small heaps share a summary. */
static inline void set_mark(uint8_t *mark)
{
	__atomic_store_n(mark, 1, __ATOMIC_RELAXED);
}

void cards_mark_long(const void *start, size_t size);

/* Records a write of `size` bytes at `start`, which may lie anywhere. */
static inline void cards_mark(const void *start, size_t size)
{
	if(size - 1 >= CARD_SIZE) {
		cards_mark_long(start, size);
		return;
	}
	set_mark(card_of(start));
	set_mark(summary_of(start));
	set_mark(card_of((const char *)start + size - 1));
}
