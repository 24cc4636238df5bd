/* ROSS's order of simultaneous events, as a key at the start of each payload (TIES_BY_PAYLOAD).
 *
 * A key is some words: the priority, unless that is 1, and then the lineage. The lowest bit of each says whether
 * another follows, so a prefix sorts first, and the usual key is one word.
 *
 * An event may sort before its cause: by a lower priority, or by an offset too small to change the time. A queue then
 * yields it next, before all that waited behind the cause. Its key says so: it is that of the cause, a separator, and
 * its own.
 */
#pragma once

#include "ross/world.h"

/* In rising order. Priorities lie between the last two. */
#define KEY_GOES_ON 1U
#define KEY_SEPARATOR 1U
#define KEY_OF_HOOK 2U
#define KEY_OF_LINEAGE ((uint64_t)1 << 63)

/* Between a word and its form in a payload, where the greater bytes come first. */
static inline uint64_t key_flip(uint64_t word)
{
	return ~__builtin_bswap64(word);
}

/* A tiebreaker is 0, or from 2^-84 to 1, so the top of its exponent says nothing. That leaves room for a last byte that
 * no heap's address has as its sixth, and the engine never takes a key and the zeros after it for a pointer. */
enum { TIEBREAKER_BITS = 59, TIEBREAKER_SHIFT = 4 };

static inline uint64_t bits_in(double number)
{
	uint64_t bits;
	memcpy(&bits, &number, sizeof bits);
	return bits;
}

static inline uint64_t key_word_of(double tiebreaker)
{
	return KEY_OF_LINEAGE | bits_in(tiebreaker) << TIEBREAKER_SHIFT;
}

static inline size_t key_length(const uint64_t *key)
{
	size_t length = 1;
	while(key_flip(key[length - 1]) & KEY_GOES_ON)
		length++;
	return length;
}

struct key {
	uint64_t *words;
	size_t length;
};

/* Returns the length. */
size_t ross_key_write(uint64_t *key, const tw_event_sig *sig);

/* All but the time. An empty key, and the hook's, have no lineage. */
void ross_key_read(struct key key, tw_event_sig *sig);

void ross_key_copy_own_part(uint64_t *copy, struct key key);

static inline void trace_event(struct trace *trace, tw_stime time, struct key key)
{
	trace->time = time;
	trace->key[0] = key.words[0];
	if(unlikely(key.length > 1))
		ross_key_copy_own_part(trace->key, key);
}

/* Lets the key of an event for the present time follow that of its cause. It needs room for that and one more word.
 * Returns whether the event sorts before any that has run. */
bool ross_key_follow(struct key *key, struct key cause);
