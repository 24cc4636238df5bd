/* The random model's customs with shared memory that are no true dependence: slots, scratch and tallies, side by side
 * on the same cache lines. Now and then an event breaks a custom, on the same bytes or on their neighbours. */
#include "chaos_parts.h"

#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BINS = 11, SAMPLES = 37, SERIES = 56, BOARDS = 2 };

struct message {
	char kind;
	uint64_t value;
};

struct board {
	uint8_t flags[MOST_LPS];
	uint16_t small_count;
	uint8_t bins[BINS];
	char line[45];
	uint32_t count, setting;
	uint64_t pair[2];
	double sum, largest;
	float narrow_sum;
	int32_t temporary;
	struct {
		uint32_t visits;
		uint16_t last;
		char name[10];
	} slots[MOST_LPS];
	double samples[SAMPLES];
	uint64_t series[SERIES];
	struct message message;
	const struct state *current;
};

static struct board global_board, *boards[BOARDS] = {&global_board};
static unsigned customs; /* a bit for each */

static void use_flag(struct state *state, struct board *board, unsigned me)
{
	absorb(state, board->flags[me]);
	board->flags[me] ^= (uint8_t)state->hash;
}

static void use_slot(struct state *state, struct board *board, unsigned me)
{
	board->slots[me].visits++;
	if(happens(state, 0.5))
		board->slots[me].last = (uint16_t)state->hash;
	else
		absorb(state, board->slots[me].visits + board->slots[me].last);
	if(happens(state, 0.2))
		snprintf(board->slots[me].name, sizeof board->slots[me].name, "%" PRIu64,
		         state->hash >> state->hash % 64);
	absorb(state, strlen(board->slots[me].name));
}

static void count(struct state *state, struct board *board, unsigned me)
{
	board->count += me;
	board->small_count -= 3;
	board->bins[state->hash % BINS]++;
}

static void count_pair(struct state *state, struct board *board, unsigned me)
{
	board->pair[0] += state->hash;
	board->pair[1] += me;
	if(happens(state, 0.3))
		__atomic_fetch_add(&board->count, 7, __ATOMIC_RELAXED);
}

/* The addends differ so much that every order gives another sum. */
static void add_reals(struct state *state, struct board *board, unsigned me)
{
	const double addend = (chance_unit(&state->chance) - 0.5) * (double)((uint64_t)1 << state->hash % 40);
	board->sum += addend;
	board->narrow_sum += addend * me; // NOLINT(bugprone-narrowing-conversions): as models do
}

static void keep_largest(struct state *state, struct board *board, unsigned me)
{
	const double value = chance_unit(&state->chance) + me;
	board->largest = value > board->largest ? value : board->largest;
}

static void use_line(struct state *state, struct board *board, unsigned me)
{
	snprintf(board->line, 24, "%u:%" PRIx64, me, state->hash >> state->hash % 64);
	if(happens(state, 0.3))
		strncat(board->line, &"/more"[me % 5], 8);
	absorb(state, strlen(board->line) + (uint64_t)(strchr(board->line, ':') - board->line));
	if(happens(state, habits.print_share))
		printf("%.*s\n", 9, board->line);
}

static __attribute__((noinline)) void fill_samples(struct state *state, struct board *board, size_t count)
{
	board->current = state;
	for(size_t i = 0; i < count; i++)
		board->samples[i] = chance_unit(&state->chance);
}

static void use_samples(struct state *state, struct board *board, unsigned me)
{
	const size_t count = 1 + (state->hash + me) % SAMPLES;
	fill_samples(state, board, count);
	absorb(state, (uint64_t)(1e9 * board->samples[state->chance % count]) + board->current->events);
}

static __attribute__((noinline)) uint64_t fold(const uint64_t *words, size_t count)
{
	uint64_t hash = 0;
	for(size_t i = 0; i < count; i++)
		hash = hash * 33 ^ words[i];
	return hash;
}

/* Its loops are long enough for their shifted copies. Seldom, it reads a word more than it has written. */
static void use_series(struct state *state, struct board *board, unsigned me)
{
	const size_t first = happens(state, 0.8) ? 0 : me % 8, count = SERIES - 1 - first;
	const uint64_t seed = state->hash;
	for(size_t i = first; i < first + count; i++)
		board->series[i] = seed ^ i << me % 32;
	if(happens(state, 0.1))
		board->series[first + seed % count] += me;
	absorb(state, fold(&board->series[first], count + happens(state, habits.rates[WAY_CUSTOMS] / 64)));
}

static __attribute__((noinline)) void copy_message(struct message *to, const struct message *from)
{
	memcpy(to, from, sizeof *to);
}

/* The padding is never written. */
static void use_message(struct state *state, struct board *board, unsigned me)
{
	struct message copy;
	board->message.kind = (char)me;
	board->message.value = state->hash;
	copy_message(&copy, &board->message);
	absorb(state, copy.value + (uint64_t)copy.kind);
}

static void use_setting(struct state *state, struct board *board, unsigned me)
{
	volatile int32_t *temporary = &board->temporary;
	*temporary = (int32_t)(state->hash % 300) - (int32_t)me;
	if(happens(state, 0.5))
		board->setting = 5;
	absorb(state, board->setting + (uint64_t)*temporary);
}

static void break_a_custom(struct state *state, struct board *board)
{
	const size_t offset = chance_below(&state->chance, happens(state, 0.7) ? offsetof(struct board, slots[3])
	                                                                       : offsetof(struct board, current));
	unsigned char *byte = (unsigned char *)board + offset;
	const bool is_text = (offset >= offsetof(struct board, line) && offset < offsetof(struct board, count)) ||
	                     (offset >= offsetof(struct board, slots) && offset < offsetof(struct board, samples));
	switch(chance_below(&state->chance, 5)) {
	case 0:
		absorb(state, ++board->count);
		break;
	case 1:
		absorb(state, (uint64_t)(int64_t)(board->sum / 4096));
		break;
	case 2:
		*byte = is_text || offset >= offsetof(struct board, sum) ? 0 : *byte + 1;
		break;
	default:
		absorb(state, *byte);
	}
}

void customs_start(uint64_t chance)
{
	boards[1] = calloc(1, sizeof **boards);
	customs = habits.rates[WAY_CUSTOMS] > 0 ? (unsigned)chance_bits(&chance) : 0;
}

void customs_use(struct state *state, unsigned me)
{
	static void (*const all[])(struct state *, struct board *, unsigned) = {
	    use_flag, use_slot,    count,       count_pair,  add_reals, keep_largest,
	    use_line, use_samples, use_message, use_setting, use_series};
	if(!customs)
		return;
	struct board *board = boards[customs >> 16 & 3 ? customs >> 18 & 1 : chance_below(&state->chance, BOARDS)];
	for(size_t i = 0; i < sizeof all / sizeof *all; i++)
		if(customs >> i & 1 && happens(state, 0.7))
			all[i](state, board, me);
	if(happens(state, habits.rates[WAY_CUSTOMS] / 16))
		break_a_custom(state, board);
}

/* At some cuts and not at others, the predicate changes what events have claimed. */
void customs_ask(const struct state *state)
{
	if(!customs || habits.rates[WAY_PREDICATE] == 0 || state->hash % habits.lps)
		return;
	struct board *board = boards[state->chance % BOARDS];
	board->largest = board->sum = board->count % 7;
	board->count = board->slots[0].visits = 0;
}

void customs_absorb(struct state *state)
{
	for(size_t i = 0; customs && i < BOARDS; i++)
		for(size_t offset = 0; offset < offsetof(struct board, current); offset++)
			absorb(state, ((const unsigned char *)boards[i])[offset]);
}
