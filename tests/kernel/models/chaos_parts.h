/* What the files of the random model know of each other. */
#pragma once

#include "../../support/chance.h"
#include "chaos.h"

enum { MOST_LPS = 64, BLOCKS = 12, LARGEST_PAYLOAD = 6000 };

/* The types of events. The last two carry a pointer. */
enum { PLAIN_TYPES = 3, GIFT, LOAN };

/* The ways of sharing memory. */
enum way {
	WAY_GLOBAL,
	WAY_STATIC,
	WAY_INIT,      /* a global that only INIT writes */
	WAY_PREDICATE, /* one that only the termination predicate writes */
	WAY_EARLY_BLOCK,
	WAY_MAPPING,
	WAY_MAIN,
	WAY_LAZY_TABLE,
	WAY_LIBRARY_OBJECT,
	WAY_LIBRARY_STATIC,
	WAY_GIFT,      /* a payload hands a block over */
	WAY_LOAN,      /* a payload tells where its sender's profile is */
	WAY_DIRECTORY, /* a global table tells where every profile is */
	WAY_CUSTOMS,   /* its rate is that of breaking them */
	WAYS,
};

struct habits {
	uint64_t seed;
	unsigned lps, population, largest_block, largest_payload;
	double horizon, lookahead, tie_share, now_share, remote_share, churn_share, print_share;
	double rates[WAYS];  /* the share of events that take each way */
	double follow_share; /* of events that use a pointer which the LP has kept */
	double meddle_share; /* of uses of another's profile that change it */
	double update_share; /* of events that change the LP's own profile */
};

extern struct habits habits;

struct state {
	uint64_t chance, hash, events;
	unsigned char *blocks[BLOCKS];
	unsigned sizes[BLOCKS];
	struct series *series;
	struct profile *profile, *acquaintance;
	char *gift;
	uint32_t letters;
};

struct letter {
	unsigned type, size;
	unsigned char bytes[LARGEST_PAYLOAD];
};

static inline void absorb(struct state *state, uint64_t value)
{
	state->hash = (state->hash ^ value) * 0x100000001b3U;
	state->chance ^= state->hash >> 40;
}

static inline bool happens(struct state *state, double share)
{
	return share > 0 && chance_unit(&state->chance) < share;
}

/* chaos_commons.c: memory that belongs to no LP. */
void commons_start(uint64_t variables[CHAOS_WORDS]);
void commons_initialise(struct state *state);
void commons_use(struct state *state);
void commons_ask(const struct state *state);
void commons_absorb(struct state *state);

/* chaos_pointers.c: the blocks of other LPs. */
void pointers_initialise(struct state *state, unsigned me);
void pointers_use(struct state *state);
void pointers_enclose(struct state *state, unsigned me, struct letter *letter, bool may_tie);
void pointers_receive(struct state *state, unsigned type, const void *payload, unsigned size);
void pointers_absorb(struct state *state);

/* chaos_customs.c: slots, scratch and tallies. */
void customs_start(uint64_t chance);
void customs_use(struct state *state, unsigned me);
void customs_ask(const struct state *state);
void customs_absorb(struct state *state);

/* chaos_files.c: files. */
void files_start(uint64_t chance);
void files_use(struct state *state, unsigned me);
