/* The GVT protocol on simulated ranks. Their transport delays everything at random, and keeps only the order that MPI
 * promises: that of one sender's messages to one receiver. The test sees all events and messages, so it knows the
 * truth. */
#include "kernel/transport/network.h"
#include "support/chance.h"

#include <criterion/criterion.h>
#include <math.h>

enum { RANKS = 64, TOKENS = 96, ROUNDS = 25, MOST_STEPS = 5000000 };

/* An event, pending at a rank or on its way there. It is hidden from its receiver until the transport hands it over. */
struct token {
	struct batch batch;
	double time;
	uint64_t serial;
	bool in_transit;
};

struct rank {
	struct transport transport;
	struct network network;
	uint64_t tallies, rounds;
	double earliest_sent, gvt;
	unsigned sloth;
};

static struct world {
	uint64_t chance, serial;
	struct token tokens[TOKENS];
	struct rank ranks[RANKS];
	struct tally sums[4];
	unsigned parts[4];
	bool miscounts;
} world;

static void send(struct transport *transport, uint32_t rank, struct batch *batch)
{
	struct token *token = (struct token *)batch;
	batch->from = transport->rank;
	batch->to = rank;
	token->serial = world.serial++;
	token->in_transit = true;
}

static struct batch *receive(struct transport *transport)
{
	const uint32_t sender = chance_below(&world.chance, RANKS);
	struct token *oldest = NULL;
	for(struct token *token = world.tokens; token < world.tokens + TOKENS; token++)
		if(token->in_transit && token->batch.to == transport->rank && token->batch.from == sender &&
		   (!oldest || token->serial < oldest->serial))
			oldest = token;
	if(oldest)
		oldest->in_transit = false;
	return oldest ? &oldest->batch : NULL;
}

static void begin_tally(struct transport *transport, const struct tally *own)
{
	const size_t slot = ++((struct rank *)transport)->tallies % 4;
	if(world.parts[slot]++ % RANKS == 0)
		world.sums[slot] = (struct tally){{NEVER, false}, 0};
	report_merge(&world.sums[slot].report, &own->report);
	world.sums[slot].in_transit += world.miscounts ? 0 : own->in_transit;
}

static bool end_tally(struct transport *transport, struct tally *sum)
{
	const size_t slot = ((struct rank *)transport)->tallies % 4;
	*sum = world.sums[slot];
	return world.parts[slot] % RANKS == 0 && chance_below(&world.chance, 3) == 0;
}

static struct token *earliest_token(const struct rank *only_at)
{
	struct token *earliest = NULL;
	for(struct token *token = world.tokens; token < world.tokens + TOKENS; token++)
		if((!only_at || (!token->in_transit && token->batch.to == only_at->transport.rank)) &&
		   (!earliest || token->time < earliest->time))
			earliest = token;
	return earliest;
}

/* A token moves on in time, or by zero delay or as an anti-message stays at its time. */
static void execute(struct rank *rank)
{
	struct token *token = earliest_token(rank);
	if(!token)
		return;
	token->time += chance_below(&world.chance, 4) ? chance_unit(&world.chance) : 0;
	rank->earliest_sent = fmin(rank->earliest_sent, token->time);
	network_send(&rank->network, chance_below(&world.chance, RANKS), &token->batch);
}

/* Returns false if a round's GVT has passed an event. */
static bool take_part(struct rank *rank)
{
	struct report verdict;
	if(!rank->network.in_round) {
		const struct token *token = earliest_token(rank);
		const double earliest = fmin(token ? token->time : INFINITY, rank->earliest_sent);
		network_enter_round(&rank->network, &(struct report){{earliest, 0}, false});
		rank->earliest_sent = INFINITY;
	} else if(network_leave_round(&rank->network, &verdict)) {
		rank->rounds++;
		rank->gvt = verdict.earliest.time;
		return rank->gvt <= earliest_token(NULL)->time;
	}
	return true;
}

static bool is_safe(uint64_t seed, bool miscounts)
{
	static const struct transport_methods methods = {
	    .send = send, .receive = receive, .begin_tally = begin_tally, .end_tally = end_tally};
	world = (struct world){.chance = seed, .miscounts = miscounts};
	for(uint32_t i = 0; i < RANKS; i++) {
		struct rank *rank = &world.ranks[i];
		*rank = (struct rank){{&methods, i, RANKS},
		                      {.transport = &rank->transport},
		                      .earliest_sent = INFINITY,
		                      .sloth = 1 + chance_below(&world.chance, 3)};
	}
	for(size_t step = 0; world.ranks->rounds < ROUNDS; step++) {
		if(step == MOST_STEPS)
			cr_assert_fail("the rounds have stopped");
		struct rank *rank = &world.ranks[chance_below(&world.chance, RANKS)];
		if(chance_below(&world.chance, rank->sloth))
			continue;
		network_receive(&rank->network);
		if(chance_below(&world.chance, 2))
			execute(rank);
		else if(!take_part(rank))
			return false;
	}
	cr_assert(world.ranks->gvt > 0.5, "GVT does not advance");
	return true;
}

Test(network, gvt_advances_and_never_passes_a_message_in_transit)
{
	for(uint64_t seed = 1; seed <= 4; seed++)
		cr_assert(is_safe(seed, false));
}

Test(network, gvt_does_pass_one_if_messages_are_not_counted)
{
	cr_assert(!is_safe(1, true));
}
