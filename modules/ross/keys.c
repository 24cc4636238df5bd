#include "ross/keys.h"

enum { LEAST_PRIORITY = KEY_OF_HOOK + 2 };

size_t ross_key_write(uint64_t *key, const tw_event_sig *sig)
{
	size_t length = 0;
	if(sig->priority < 1)
		key[length++] = key_flip((2 * bits_in(sig->priority) + LEAST_PRIORITY) | KEY_GOES_ON);
	for(unsigned i = 0; i < sig->tie_lineage_length; i++)
		key[length++] = key_flip(key_word_of(sig->event_tiebreaker[i]) | (i + 1 < sig->tie_lineage_length));
	return length;
}

static double number_in(uint64_t bits)
{
	double number;
	memcpy(&number, &bits, sizeof number);
	return number;
}

static double tiebreaker_in(uint64_t word)
{
	const uint64_t bits = (word & ~KEY_OF_LINEAGE) >> TIEBREAKER_SHIFT;
	return number_in(bits ? bits_in(1) >> TIEBREAKER_BITS << TIEBREAKER_BITS | bits : 0);
}

static size_t start_of_last_part(struct key key)
{
	size_t start = key.length;
	while(start && key_flip(key.words[start - 1]) != KEY_SEPARATOR)
		start--;
	return start;
}

void ross_key_copy_own_part(uint64_t *copy, struct key key)
{
	const size_t start = start_of_last_part(key);
	memcpy(copy, key.words + start, (key.length - start) * sizeof *copy);
}

void ross_key_read(struct key key, tw_event_sig *sig)
{
	sig->priority = key.length ? 1 : 0;
	sig->tie_lineage_length = 0;
	for(size_t i = start_of_last_part(key); i < key.length; i++) {
		const uint64_t word = key_flip(key.words[i]);
		if(word & KEY_OF_LINEAGE)
			sig->event_tiebreaker[sig->tie_lineage_length++] = tiebreaker_in(word);
		else
			sig->priority = word >= LEAST_PRIORITY ? number_in((word - LEAST_PRIORITY) / 2) : 0;
	}
}

/* The part may go on only to a separator. */
static bool follows_part(struct key key, const uint64_t *part, size_t length)
{
	for(size_t i = 0; i < key.length && i < length; i++) {
		const uint64_t own = key_flip(key.words[i]),
		               other = i + 1 < length ? key_flip(part[i]) : key_flip(part[i]) & ~(uint64_t)KEY_GOES_ON;
		if(own != other)
			return own > other;
	}
	return false;
}

bool ross_key_follow(struct key *key, struct key cause)
{
	while(cause.length) {
		const size_t start = start_of_last_part(cause);
		if(!follows_part(*key, cause.words + start, cause.length - start))
			break;
		cause.length = start ? start - 1 : 0;
	}
	if(!cause.length)
		return false;
	memmove(key->words + cause.length + 1, key->words, key->length * sizeof *key->words);
	memcpy(key->words, cause.words, cause.length * sizeof *key->words);
	key->words[cause.length - 1] = key_flip(key_flip(cause.words[cause.length - 1]) | KEY_GOES_ON);
	key->words[cause.length] = key_flip(KEY_SEPARATOR);
	key->length += cause.length + 1;
	return true;
}

int tw_event_sig_compare_ptr(const tw_event_sig *a, const tw_event_sig *b)
{
	int order = TW_STIME_CMP(a->recv_ts, b->recv_ts) ?: TW_STIME_CMP(a->priority, b->priority);
	for(unsigned i = 0; !order && i < a->tie_lineage_length && i < b->tie_lineage_length; i++)
		order = TW_STIME_CMP(a->event_tiebreaker[i], b->event_tiebreaker[i]);
	return order ?: TW_STIME_CMP(a->tie_lineage_length, b->tie_lineage_length);
}
