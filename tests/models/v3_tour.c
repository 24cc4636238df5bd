/* Uses all of the version 3 interface and prints a hash of every answer, so anything that escapes rollback shows. */
#include <ROOT-Sim.h>
#include <ROOT-Sim/random.h>
#include <ROOT-Sim/topology.h>
#include <string.h>

enum { SIDE = 4, LPS = SIDE * SIDE, TOKEN = 0 };

struct node {
	struct rng_t generator;
	uint64_t events;
	uint64_t *hashes; /* one for each event so far, and one to start from */
};

static struct topology *grid, *graph;

static void start(lp_id_t me)
{
	struct node *node = rs_malloc(sizeof *node);
	*node = (struct node){.hashes = rs_calloc(1, sizeof *node->hashes)};
	initialize_stream(me, &node->generator);
	SetState(node);
	ScheduleNewEvent(me, Random(&node->generator), TOKEN, &me, sizeof me);
}

static void pass_token(lp_id_t me, simtime_t now, lp_id_t sender, struct node *node)
{
	struct rng_t *generator = &node->generator;
	uint64_t hash = node->hashes[RandomRange(generator, 0, (int)node->events)] * 31 + sender;
	hash = hash * 31 + RandomU64(generator);
	hash = hash * 31 + Zipf(generator, 1.2, 50);
	hash = hash * 31 + RandomRangeNonUniform(generator, 3, 0, 9);
	hash = hash * 31 + (uint64_t)(1000 * Gamma(generator, 2));
	node->hashes = rs_realloc(node->hashes, (++node->events + 1) * sizeof hash);
	node->hashes[node->events] = hash;

	const lp_id_t receiver = GetReceiver(Normal(generator) > 0 ? grid : graph, me, DIRECTION_RANDOM);
	ScheduleNewEvent(receiver, now + Expent(generator, 1), TOKEN, &me, sizeof me);
}

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *content, unsigned size, void *state)
{
	struct node *node = state;
	if(type == LP_INIT) {
		start(me);
	} else if(type == LP_FINI) {
		printf("LP %lu: %lu events, %016lx\n", me, node->events, node->hashes[node->events]);
		rs_free(node->hashes);
		rs_free(node);
	} else {
		lp_id_t sender;
		memcpy(&sender, content, size);
		pass_token(me, now, sender, node);
		if(me == 0 && node->events == 500)
			RootsimStop();
	}
}

static bool can_end(lp_id_t me, const void *state)
{
	(void)me, (void)state;
	return false;
}

int main(void)
{
	grid = InitializeTopology(TOPOLOGY_HEXAGON, SIDE, SIDE);
	graph = InitializeTopology(TOPOLOGY_GRAPH, LPS);
	for(lp_id_t from = 0; from < LPS; from++) {
		AddTopologyLink(graph, from, (from + 1) % LPS, 0.25);
		AddTopologyLink(graph, from, (from + 7) % LPS, 0.75);
	}

	const struct simulation_configuration configuration = {
	    .lps = LPS, .synchronization = TIME_WARP, .dispatcher = handle, .committed = can_end};
	const int status = RootsimInit(&configuration) || RootsimRun();
	ReleaseTopology(grid);
	ReleaseTopology(graph);
	return status;
}
