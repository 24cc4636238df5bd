#include "chaos_parts.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct habits habits;

static double share(uint64_t *chance, double most)
{
	return chance_below(chance, 3) ? most * chance_unit(chance) : 0;
}

/* From once a run to every event. */
static double draw_rate(uint64_t *chance)
{
	const double events = habits.horizon * habits.lps * habits.population;
	return pow(events, -fmin(1, fmax(0, 1.4 * chance_unit(chance) - 0.2)));
}

/* A third of the models share nothing, a third share in one way, and the rest in several. Half of those that share also
 * have customs, and a quarter hand blocks on all the time. */
static void draw_sharing(uint64_t *chance)
{
	const uint64_t kind = chance_below(chance, 3), first = chance_below(chance, WAYS);
	for(enum way way = 0; kind && way < WAYS; way++)
		if(way == first || (kind == 2 && !chance_below(chance, 4)))
			habits.rates[way] = draw_rate(chance);
	if(kind && chance_below(chance, 2))
		habits.rates[WAY_CUSTOMS] = draw_rate(chance);
	if(kind && !chance_below(chance, 4))
		habits.rates[WAY_GIFT] = chance_unit(chance);
	habits.follow_share = chance_below(chance, 5) ? draw_rate(chance) : 0;
	habits.meddle_share = share(chance, 1);
	habits.update_share = chance_below(chance, 3) ? draw_rate(chance) : 0;
}

unsigned chaos_start(uint64_t variables[CHAOS_WORDS])
{
	const char *seed = getenv("CHAOS");
	uint64_t chance = habits.seed = strtoull(seed ? seed : "1", NULL, 10);
	habits.lps = 1 + chance_below(&chance, chance_below(&chance, 2) ? 6 : 60);
	habits.population = 1 + chance_below(&chance, 5);
	habits.horizon = (200.0 + (double)chance_below(&chance, 2500)) / habits.lps / habits.population + 1;
	habits.largest_block = 16U << chance_below(&chance, 12);
	habits.largest_payload = chance_below(&chance, 2) ? 17 : 1 + chance_below(&chance, LARGEST_PAYLOAD);
	habits.lookahead = getenv("LOOKAHEAD") ? 0.25 : 0;
	habits.tie_share = share(&chance, 1.5);
	habits.now_share = share(&chance, 0.6);
	habits.remote_share = chance_unit(&chance);
	habits.churn_share = share(&chance, 1);
	habits.print_share = share(&chance, 0.5);
	draw_sharing(&chance);
	commons_start(variables);
	customs_start(~chance);
	files_start(chance);
	return habits.lps;
}

bool chaos_shares_memory(void)
{
	bool shares = false;
	for(enum way way = 0; way < WAYS; way++)
		shares |= habits.rates[way] > 0;
	return shares;
}

/* A power of two, whose multiples are exact. */
double chaos_cut_step(void)
{
	const double rate = habits.rates[WAY_PREDICATE];
	return rate > 0 ? exp2(floor(log2(fmax(1 / (rate * habits.lps * habits.population), habits.horizon / 100))))
	                : 0;
}

static void churn(struct state *state)
{
	const size_t i = chance_below(&state->chance, BLOCKS);
	const unsigned size = chance_below(&state->chance, habits.largest_block);
	if(size % 3) {
		state->blocks[i] = realloc(state->blocks[i], size);
		if(size > state->sizes[i])
			memset(state->blocks[i] + state->sizes[i], (int)state->hash, size - state->sizes[i]);
	} else {
		free(state->blocks[i]);
		state->blocks[i] = size ? calloc(size, 1) : NULL;
	}
	state->sizes[i] = size;
}

static void scribble(struct state *state)
{
	const size_t i = chance_below(&state->chance, BLOCKS);
	for(int writes = 0; state->sizes[i] && writes < 4; writes++) {
		unsigned char *byte = &state->blocks[i][chance_below(&state->chance, state->sizes[i])];
		absorb(state, *byte);
		*byte = (unsigned char)state->hash;
	}
}

static void forward(struct state *state, unsigned me, double now)
{
	uint64_t *chance = &state->chance;
	const unsigned receiver = happens(state, habits.remote_share) ? chance_below(chance, habits.lps) : me;
	double time = now + (receiver == me ? 0 : habits.lookahead);
	const bool is_later = !happens(state, habits.now_share),
	           may_tie = !is_later || happens(state, habits.tie_share);
	if(is_later)
		time = may_tie ? floor(time) + 1 : time - log(chance_unit(chance));
	if(time >= habits.horizon)
		return;
	struct letter letter;
	letter.type = 1 + chance_below(chance, PLAIN_TYPES);
	letter.size = chance_below(chance, 2) ? chance_below(chance, habits.largest_payload) : 0;
	memset(letter.bytes, (int)chance_below(chance, 3), letter.size);
	/* A letter is also compared with those that its event sends for the same instant. */
	pointers_enclose(state, me, &letter, may_tie || habits.now_share > 0);
	chaos_send(receiver, time, letter.type, letter.bytes, letter.size);
}

static void use_shared_memory(struct state *state, unsigned me)
{
	customs_use(state, me);
	commons_use(state);
	pointers_use(state);
}

void *chaos_handle(unsigned me, double now, unsigned type, const void *payload, unsigned size, void *old_state)
{
	struct state *state = old_state ? old_state : calloc(1, sizeof *state);
	if(type == CHAOS_INIT) {
		state->chance = habits.seed << 32 | me << 24; /* above the bits that absorb changes */
		commons_initialise(state);
		pointers_initialise(state, me);
		for(unsigned i = 0; i < habits.population; i++)
			forward(state, me, now);
		return state;
	}
	state->events++;
	absorb(state, type + 8 * size);
	if(type > PLAIN_TYPES)
		pointers_receive(state, type, payload, size);
	else if(size)
		absorb(state, ((const unsigned char *)payload)[size - 1]);
	if(happens(state, habits.churn_share))
		churn(state);
	scribble(state);
	files_use(state, me);
	if(happens(state, habits.print_share))
		printf("%u %a %" PRIx64 "\n", me, now, state->hash);
	/* An event may come upon shared memory when it has already sent and printed. */
	const bool shares_first = happens(state, 0.5);
	if(shares_first)
		use_shared_memory(state, me);
	const uint64_t fate = chance_below(&state->chance, 200);
	for(int children = fate == 0 ? 0 : fate == 1 ? 2 : 1; children; children--)
		forward(state, me, now);
	if(!shares_first)
		use_shared_memory(state, me);
	return state;
}

void chaos_ask(const void *state)
{
	commons_ask(state);
	customs_ask(state);
}

void chaos_report(unsigned me, const void *old_state)
{
	struct state state = *(const struct state *)old_state;
	for(size_t i = 0; i < BLOCKS; i++)
		for(size_t k = 0; k < state.sizes[i]; k++)
			absorb(&state, state.blocks[i][k]);
	commons_absorb(&state);
	customs_absorb(&state);
	pointers_absorb(&state);
	printf("LP %u: %" PRIu64 " events, %" PRIx64 "\n", me, state.events, state.hash);
}
