/* A runtime without an engine. It runs a program's `exercise` on the same heap in every version. It judges the marks of
 * each clone by the bytes that changed, and its reports by the faults of the heap, given --protect (witness.h).
 *
 * It prints one line, and exits with status 1 if the versions differ, if a changed byte is not marked although no
 * unseen write was declared, if the undo log does not bring every byte back, or if a report is missing or wrong. Linked
 * by cc alone, it runs only the plain version.
 */
#include "alloc/cards.h"
#include "rewinder.h"
#include "support/chance.h"
#include "tracking/rewritten.h"
#include "witness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef unsigned long exercise_function(unsigned char *heap, unsigned long round);

/* Called once for each round, from 0 up, until it returns 0. */
exercise_function exercise;

struct tally {
	size_t changed, missed, cards, unseen;
	bool differs;
};

static unsigned char before[HEAP_BYTES], after_plain[HEAP_BYTES];

/* For programs that check which version they are running in, and what the runtime knows of them. */
REWARP_EXPORT const char *harness_caller_name(void)
{
	return rewritten_function_name(__builtin_return_address(0));
}

REWARP_EXPORT size_t harness_variable_size(const char *name, const void *address)
{
	const struct model_variable *variables;
	for(size_t i = rewritten_variables(&variables); i--;)
		if(strcmp(variables[i].name, name) == 0 && variables[i].address == address)
			return variables[i].size;
	return 0;
}

/* Whether the byte lies in the model's own pages. */
REWARP_EXPORT bool harness_is_model_data(const void *address)
{
	const struct model_span *spans;
	for(size_t i = rewritten_data(&spans); i--;) {
		if(((uintptr_t)spans[i].start | spans[i].size) % PAGE_BYTES)
			abort();
		if((uintptr_t)address - (uintptr_t)spans[i].start < spans[i].size)
			return true;
	}
	return false;
}

REWARP_EXPORT unsigned harness_habits(void)
{
	return rewritten_sets_fp_control() + 2 * rewritten_makes_system_calls();
}

static void store_marked(unsigned char *byte)
{
	++*byte;
	cards_mark(byte, 1);
}

/* A pointer to the runtime's own code, as the classic ScheduleNewEvent is. */
REWARP_EXPORT void (*harness_increment)(unsigned char *byte) = store_marked;

/* Replaces a function of libc in both versions. */
REWARP_EXPORT int rewarp_libc_getpid(void)
{
	return -7;
}

/* The reading of the table that alloc/cards.h prescribes. */
static bool is_marked(const unsigned char *byte)
{
	const bool in_first_card = (uintptr_t)byte % PAGE_BYTES < CARD_SIZE;
	return *card_of(byte) && (*summary_of(byte) || (in_first_card && *summary_of(byte - CARD_SIZE)));
}

static void judge_cards(struct tally *tally)
{
	for(size_t card = 0; card < HEAP_BYTES; card += CARD_SIZE) {
		const bool changed = memcmp(heap + card, before + card, CARD_SIZE) != 0;
		tally->changed += changed;
		tally->cards += is_marked(heap + card);
		tally->missed += changed && !is_marked(heap + card) && !rewarp_unseen_write;
	}
	tally->unseen += rewarp_unseen_write;
}

static void clear_cards(void)
{
	for(size_t card = 0; card < HEAP_BYTES; card += CARD_SIZE)
		*card_of(heap + card) = *summary_of(heap + card) = 0;
	rewarp_unseen_write = false;
}

/* In line, so that an unwinder finds as many frames above a clone as above the plain version. */
static ALWAYS_INLINE void run_clone(struct tally *tally, enum trial trial, unsigned long round,
                                    unsigned long plain_result)
{
	memcpy(heap, before, HEAP_BYTES);
	clear_cards();
	const enum code_version version = witness_begin(trial);
	exercise_function *clone = (exercise_function *)rewritten_version((any_function)exercise, version);
	if(clone && !rewritten_contains(clone))
		exit(2);
	tally->differs |= (clone ?: exercise)(heap, round) != plain_result;
	witness_end();
	tally->differs |= memcmp(heap, after_plain, HEAP_BYTES) != 0;
	if(version != CODE_UNMARKED)
		judge_cards(tally);
}

/* Saving the whole heap would excuse any fault, so it needs an access that the other clones call unknown. */
static ALWAYS_INLINE void run_undoable(struct tally *tally, unsigned long round, unsigned long plain_result,
                                       bool has_unknown_access)
{
	memcpy(heap, before, HEAP_BYTES);
	exercise_function *clone = (exercise_function *)rewritten_version((any_function)exercise, CODE_UNDOABLE);
	rewinder_begin();
	tally->differs |= clone(heap, round) != plain_result || memcmp(heap, after_plain, HEAP_BYTES) != 0;
	testimony.wrong += rewinder_rewind() && !has_unknown_access;
	tally->missed += memcmp(heap, before, HEAP_BYTES) != 0;
	memcpy(heap, after_plain, HEAP_BYTES);
}

static bool run_round(struct tally *tally, unsigned long round)
{
	memcpy(before, heap, HEAP_BYTES);
	const unsigned long plain_result = exercise(heap, round);
	memcpy(after_plain, heap, HEAP_BYTES);

	const size_t unknown = testimony.unknown;
	run_clone(tally, TRACKED, round, plain_result);
	for(int trial = TRACKED + 1; trial < TRIALS && rewritten_contains(exercise); trial++) {
		struct tally other = {0};
		run_clone(&other, trial, round, plain_result);
		tally->missed += other.missed;
		tally->differs |= other.differs;
	}
	if(rewritten_contains(exercise))
		run_undoable(tally, round, plain_result, testimony.unknown > unknown);
	return plain_result;
}

REWARP_EXPORT int main(int count, char **words)
{
	if(count > 1 && strcmp(words[1], "--protect") == 0)
		witness_protect();
	if(!cards_start(false) || rewritten_contains(store_marked))
		return 2;
	for(uint64_t i = 0, seed = 1; i < HEAP_BYTES; i++)
		heap[i] = chance_bits(&seed);

	struct tally tally = {0};
	unsigned long round = 0;
	while(run_round(&tally, round))
		round++;
	printf("rounds %lu changed %zu marked %zu missed %zu unseen %zu differs %d witnessed %zu guards %zu unknown "
	       "%zu wrong %zu\n",
	       round, tally.changed, tally.cards, tally.missed, tally.unseen, tally.differs, testimony.witnessed,
	       testimony.guards, testimony.unknown, testimony.wrong);
	return tally.missed || tally.differs || testimony.wrong;
}
