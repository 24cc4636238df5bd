/* The random model's use of memory that belongs to no LP. Events read it far more often than they write it. */
#include "chaos_library.h"
#include "chaos_parts.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { SPREAD_WORDS = 1500 /* three pages */, LAZY_TABLES = 8, LAZY_WORDS = 50 };

struct words {
	uint64_t *start;
	size_t count;
};

uint64_t global_words[SPREAD_WORDS];
static uint64_t init_total, predicate_total;
static uint64_t *lazy_tables[LAZY_TABLES];
static struct words arrays[WAYS];

void commons_start(uint64_t variables[CHAOS_WORDS])
{
	arrays[WAY_GLOBAL] = (struct words){global_words, SPREAD_WORDS};
	arrays[WAY_MAIN] = (struct words){variables, CHAOS_WORDS};
	arrays[WAY_EARLY_BLOCK] = (struct words){calloc(SPREAD_WORDS, sizeof(uint64_t)), SPREAD_WORDS};
	arrays[WAY_MAPPING] = (struct words){
	    mmap(NULL, sizeof global_words, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), SPREAD_WORDS};
}

void commons_initialise(struct state *state)
{
	if(habits.rates[WAY_INIT] > 0)
		absorb(state, init_total = init_total * 7 + chance_bits(&state->chance));
	if(habits.rates[WAY_LIBRARY_OBJECT] > 0 && happens(state, 0.5))
		absorb(state, series_add(&state->series, state->chance));
}

/* So few words are in use that each write is soon read. */
static uint64_t *some_word(struct state *state, struct words words)
{
	return &words.start[chance_below(&state->chance, CHAOS_WORDS) * (words.count - 1) / (CHAOS_WORDS - 1)];
}

static void write_word(struct state *state, uint64_t *word)
{
	switch(chance_below(&state->chance, 4)) {
	case 0:
		*word = state->hash;
		break;
	case 1:
		__atomic_fetch_add(word, state->hash, __ATOMIC_RELAXED);
		break;
	case 2:
		snprintf((char *)word, sizeof *word, "%" PRIu64, state->hash % 1000000);
		break;
	default:
		*word = *word * 3 + 1;
	}
}

static void use_array(struct state *state, enum way way)
{
	struct words *words = &arrays[way];
	absorb(state, *some_word(state, *words));
	if(!happens(state, habits.rates[way]))
		return;
	if(way == WAY_EARLY_BLOCK && happens(state, 0.05))
		words->start = realloc(words->start, sizeof global_words + chance_below(&state->chance, 20000));
	write_word(state, some_word(state, *words));
}

static void use_statics(struct state *state, enum way way)
{
	static uint64_t calls;
	static char scratch[24];
	if(happens(state, habits.rates[way]))
		snprintf(scratch, sizeof scratch, "%" PRIx64, state->hash >> ++calls % 64);
	absorb(state, calls + strlen(scratch));
}

static void read_totals(struct state *state, enum way way)
{
	absorb(state, way == WAY_INIT ? init_total : predicate_total);
}

/* A table lies in the heap of the LP that first wanted it, and holds what that LP then knew. */
static void use_lazy_table(struct state *state, enum way way)
{
	uint64_t **table = &lazy_tables[chance_below(&state->chance, LAZY_TABLES)];
	if(!*table && happens(state, habits.rates[way])) {
		uint64_t *words = malloc(LAZY_WORDS * sizeof *words);
		for(size_t i = 0; i < LAZY_WORDS; i++)
			words[i] = chance_bits(&state->chance);
		*table = words;
	}
	if(!*table)
		return;
	absorb(state, (*table)[chance_below(&state->chance, LAZY_WORDS)]);
	if(happens(state, habits.rates[way] * habits.meddle_share)) {
		free(*table);
		*table = NULL;
	}
}

static void call_library(struct state *state, enum way way)
{
	if(!happens(state, habits.rates[way]))
		return;
	if(way == WAY_LIBRARY_OBJECT)
		absorb(state, series_add(&state->series, state->hash));
	else
		absorb(state, (habits.seed % 2 ? library_ticket : library_remember)(state->hash));
}

void commons_use(struct state *state)
{
	static void (*const uses[WAYS])(struct state *, enum way) = {
	    [WAY_GLOBAL] = use_array,
	    [WAY_STATIC] = use_statics,
	    [WAY_INIT] = read_totals,
	    [WAY_PREDICATE] = read_totals,
	    [WAY_EARLY_BLOCK] = use_array,
	    [WAY_MAPPING] = use_array,
	    [WAY_MAIN] = use_array,
	    [WAY_LAZY_TABLE] = use_lazy_table,
	    [WAY_LIBRARY_OBJECT] = call_library,
	    [WAY_LIBRARY_STATIC] = call_library,
	};
	for(enum way way = 0; way < WAYS; way++)
		if(uses[way] && habits.rates[way] > 0)
			uses[way](state, way);
}

void commons_ask(const struct state *state)
{
	if(habits.rates[WAY_PREDICATE] > 0)
		predicate_total = predicate_total * 5 + state->hash;
}

void commons_absorb(struct state *state)
{
	for(enum way way = 0; way < WAYS; way++)
		for(size_t i = 0; habits.rates[way] > 0 && i < arrays[way].count; i++)
			absorb(state, arrays[way].start[i]);
	absorb(state, init_total + predicate_total);
}
