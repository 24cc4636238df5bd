#include "chaos.h"

#include "../../support/chance.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCKS = 12, LARGEST_PAYLOAD = 6000 };

static struct {
	uint64_t seed;
	unsigned lps, population, largest_block, largest_payload;
	double horizon, lookahead, tie_share, now_share, remote_share, churn_share, print_share;
} habits;

struct state {
	uint64_t chance, hash, events;
	unsigned char *blocks[BLOCKS];
	unsigned sizes[BLOCKS];
};

static double share(uint64_t *chance, double most)
{
	return chance_below(chance, 3) ? most * chance_unit(chance) : 0;
}

unsigned chaos_start(void)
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
	return habits.lps;
}

static void absorb(struct state *state, uint64_t value)
{
	state->hash = (state->hash ^ value) * 0x100000001b3U;
	state->chance ^= state->hash >> 40;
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
	const unsigned receiver = chance_unit(chance) < habits.remote_share ? chance_below(chance, habits.lps) : me;
	double time = now + (receiver == me ? 0 : habits.lookahead);
	if(chance_unit(chance) >= habits.now_share)
		time = chance_unit(chance) < habits.tie_share ? floor(time) + 1 : time - log(chance_unit(chance));
	unsigned char payload[LARGEST_PAYLOAD];
	const unsigned size = chance_below(chance, 2) ? chance_below(chance, habits.largest_payload) : 0;
	memset(payload, (int)chance_below(chance, 3), size);
	if(time < habits.horizon)
		chaos_send(receiver, time, 1 + chance_below(chance, 3), payload, size);
}

void *chaos_handle(unsigned me, double now, unsigned type, const void *payload, unsigned size, void *old_state)
{
	struct state *state = old_state ? old_state : calloc(1, sizeof *state);
	if(type == CHAOS_INIT) {
		state->chance = habits.seed << 32 | me;
		for(unsigned i = 0; i < habits.population; i++)
			forward(state, me, now);
		return state;
	}
	state->events++;
	absorb(state, type + 4 * size + (size ? (uint64_t)((const unsigned char *)payload)[size - 1] << 32 : 0));
	if(chance_unit(&state->chance) < habits.churn_share)
		churn(state);
	scribble(state);
	if(chance_unit(&state->chance) < habits.print_share)
		printf("%u %a %" PRIx64 "\n", me, now, state->hash);
	const uint64_t fate = chance_below(&state->chance, 200);
	for(int children = fate == 0 ? 0 : fate == 1 ? 2 : 1; children; children--)
		forward(state, me, now);
	return state;
}

void chaos_report(unsigned me, const void *old_state)
{
	struct state state = *(const struct state *)old_state;
	for(size_t i = 0; i < BLOCKS; i++)
		for(size_t k = 0; k < state.sizes[i]; k++)
			absorb(&state, state.blocks[i][k]);
	printf("LP %u: %" PRIu64 " events, %" PRIx64 "\n", me, state.events, state.hash);
}
