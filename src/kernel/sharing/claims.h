/* Who may do what with each byte of hidden memory (tracking/hidden.h).
 *
 * The first use of a byte claims it, and a use that does not fit the claim is refused. Claims only grow, whether or not
 * the event stands, until a barrier drops them all. So no order of events can show through a byte:
 *
 *	own		one LP reads it, and perhaps changes it
 *	public		several read it, and none changes it
 *	tally		any may add to it, and none reads it
 *	scratch		any may write it, and read what the same event wrote
 *
 * Scratch is not claimed, but set by a barrier. Any worker may call these, and they keep to general registers.
 */
#pragma once

#include "kernel/sharing/masks.h"
#include "tracking/hidden.h"
#include "tracking/sites.h"

struct claim {
	byte_mask bytes, changed;
	uint32_t lp;
	_Atomic uint32_t next; /* among the spare claims; 0 for none */
};

struct line {
	_Atomic uint32_t epoch; /* in an earlier one, it has no claims */
	atomic_bool lock;
	byte_mask scratch;
	_Atomic byte_mask public_bytes, tally;
	_Atomic byte_mask tally_goes_on, tally_is_real; /* the bytes but the first of each number; those of reals */
	struct claim first;
	_Atomic uint32_t hints[CACHE_LINE / sizeof(loose_word)]; /* for each word, the last spare claim on it, or 0 */

	/* Since the line was hidden. */
	byte_mask was_exposed; /* an event has read it without writing it first, while it was scratch */
	byte_mask was_guessed; /* it was made scratch only for its neighbours */
	byte_mask was_owned, was_contested;
	_Atomic byte_mask was_tally;
};

static inline struct line *line_at(const struct zone *zone, size_t offset)
{
	return (struct line *)zone->lines + offset / CACHE_LINE;
}

/* For the bytes between two offsets. */
static inline bool claims_are_scratch(const struct zone *zone, size_t start, size_t end)
{
	for(size_t next = start; next < end; next = (next | (CACHE_LINE - 1)) + 1)
		if(!zone_hides(zone, next) || mask_of(next % CACHE_LINE, end - next) & ~line_at(zone, next)->scratch)
			return false;
	return true;
}

/* What an LP may read of a line; nothing, if it has been refused. */
struct holding {
	byte_mask own, public_bytes;
	byte_mask changed; /* those of its own that it may change */
};

struct holding claims_read(struct line *line, uint32_t lp, byte_mask bytes);

/* For bytes that the LP has claimed to read. */
bool claims_change(struct line *line, uint32_t lp, byte_mask bytes);

/* Whether it may change them all, so that no other LP can use them. A number of which it has changed a part becomes so.
 */
bool claims_are_private(struct line *line, uint32_t lp, byte_mask bytes);

/* Numbers that fill some bytes of a line. */
struct numbers {
	byte_mask bytes, goes_on, reals;
};

static inline struct numbers numbers_at(size_t first, unsigned width, enum number number)
{
	static const byte_mask firsts[] = {
	    [INTEGER_8] = WHOLE_LINE,           [INTEGER_16] = 0x5555555555555555U, [INTEGER_32] = 0x1111111111111111U,
	    [INTEGER_64] = 0x0101010101010101U, [REAL_32] = 0x1111111111111111U,    [REAL_64] = 0x0101010101010101U};
	const byte_mask bytes = ((byte_mask)1 << width) - 1;
	return (struct numbers){bytes << first, (bytes & ~firsts[number]) << first,
	                        number >= REAL_32 ? bytes << first : 0};
}

extern uint32_t claims_epoch;

static inline bool line_is_current(const struct line *line)
{
	return atomic_load_explicit(&line->epoch, memory_order_acquire) == claims_epoch;
}

/* For a current line. */
static inline bool line_has_tally(const struct line *line, struct numbers numbers)
{
	const byte_mask bytes = numbers.bytes;
	return !((~line->tally & bytes) | ((line->tally_goes_on & (bytes | bytes << 1)) ^ numbers.goes_on) |
	         ((line->tally_is_real & bytes) ^ numbers.reals));
}

bool claims_add_anew(struct line *line, byte_mask bytes, byte_mask goes_on, byte_mask reals);

static inline bool claims_add(struct line *line, struct numbers numbers)
{
	return likely(line_is_current(line) && line_has_tally(line, numbers)) ||
	       claims_add_anew(line, numbers.bytes, numbers.goes_on, numbers.reals);
}

static inline void line_note_tally(struct line *line, byte_mask bytes)
{
	if(unlikely(bytes & ~line->was_tally))
		line->was_tally |= bytes;
}

/* For one thread, while no other runs a handler. */
void claims_start(void);
void claims_drop_all(void);
void claims_stop(void);
