/* A version 3 model: tokens walk a torus. With an argument, LP 0 stops the run. */
#include <ROOT-Sim.h>
#include <ROOT-Sim/random.h>
#include <ROOT-Sim/topology.h>

struct state {
	struct rng_t generator;
	unsigned visits;
};

static struct topology *torus;
static bool stops;

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *content, unsigned size, void *pointer)
{
	struct state *state = pointer;
	if(type == LP_FINI) {
		printf("%u: %u visits\n", (unsigned)me, state->visits);
		return;
	}
	if(type == LP_INIT) {
		SetState(state = rs_malloc(sizeof *state));
		initialize_stream(me, &state->generator);
	}
	if(++state->visits == 10 && me == 0 && stops)
		RootsimStop();
	ScheduleNewEvent(GetReceiver(torus, me, DIRECTION_RANDOM), now + Expent(&state->generator, 2), 1, NULL, 0);
}

static bool never(lp_id_t me, const void *state)
{
	return false;
}

int main(int count, char **words)
{
	stops = count > 1;
	torus = InitializeTopology(TOPOLOGY_TORUS, 2, 2);
	const struct simulation_configuration configuration = {
	    .lps = 4, .termination_time = 100, .dispatcher = handle, .committed = never};
	return RootsimInit(&configuration) || RootsimRun();
}
