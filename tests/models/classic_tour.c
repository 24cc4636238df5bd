/* Uses all of the classic libraries and prints a hash of every answer, so anything that escapes rollback shows.
 * MAP_TYPE and MAP_PATH choose the topology.
 */
#include <ROOT-Sim.h>
#include <rewarp.h>
#include <stdint.h>

enum { TICK = 1, LEAVE, TRAVERSE, VISIT };

struct place {
	uint64_t hash;
	unsigned shown;
	unsigned arrivals;
};

struct _topology_settings_t topology_settings = {MAP_PATH, MAP_TYPE, TOPOLOGY_HEXAGON, .write_enabled = true};
struct _abm_settings_t abm_settings = {sizeof(unsigned), TRAVERSE, true};

/* A model may define a name of the library for itself. */
double Poisson(void)
{
	return 42;
}

static void note(struct place *place, double answer)
{
	uint64_t bits;
	memcpy(&bits, &answer, sizeof bits);
	place->hash = (place->hash ^ place->hash >> 31 ^ bits) * 0x9e3779b97f4a7c15;
}

static unsigned any_region(void)
{
	return RandomRange(0, (int)RegionsCount() - 1);
}

static void try_random(struct place *place)
{
	note(place, Normal());
	note(place, Gamma(3));
	note(place, Zipf(1.5, 100));
	note(place, RandomRangeNonUniform(7, 0, 20));
	if(Poisson() != 42)
		abort();
}

static void try_topology(unsigned me, struct place *place)
{
	const enum _topology_type_t type = topology_settings.type;
	const unsigned other = any_region();
	const direction_t direction = RandomRange(0, (int)DirectionsCount() - 1);
	if(Random() < 0.2)
		SetValueTopology(other, direction, type == TOPOLOGY_OBSTACLES ? Random() < 0.2 : Expent(1));
	note(place, GetValueTopology(me, direction));
	note(place, GetReceiver(other, direction, true) + NeighboursCount(other));

	if(type == TOPOLOGY_PROBABILITIES || (type == TOPOLOGY_OBSTACLES && !GetValueTopology(me, 0)))
		note(place, FindReceiver());
	if(type != TOPOLOGY_PROBABILITIES && other != me) {
		unsigned path[RegionsCount()];
		note(place, ComputeMinTour(me, other, path));
		note(place, FindReceiverToward(other));
	}

	unsigned neighbour;
	void *copy;
	if(GetNeighbourInfo(direction, &neighbour, &copy) == 0)
		note(place, ++*(unsigned *)copy);
}

static void try_agents(simtime_t now, struct place *place)
{
	for(agent_t agent; IterAgents(&agent);) {
		note(place, (double)agent);
		if(Random() < 0.1)
			KillAgent(agent);
	}
	const agent_t agent = SpawnAgent(RandomRange(1, 300));
	EnqueueVisit(agent, any_region(), VISIT);
	AddVisit(agent, any_region(), VISIT, 0);
	EnqueueVisit(agent, any_region(), VISIT);
	SetVisit(agent, any_region(), VISIT, 1);
	RemoveVisit(agent, 2);
	ScheduleNewLeaveEvent(now + Expent(1), LEAVE, agent);
}

static void receive_agent(simtime_t now, agent_t agent, struct place *place)
{
	unsigned size, region, type;
	unsigned char *data = DataAgent(agent, &size);
	note(place, ++data[size - 1]);

	simtime_t time;
	GetPastVisit(agent, &region, &type, &time, CountPastVisits(agent) / 2);
	note(place, region + type + time);
	place->arrivals++;
	if(CountVisits(agent) > 0) {
		GetVisit(agent, &region, &type, 0);
		note(place, region);
		ScheduleNewLeaveEvent(now + Expent(1), LEAVE, agent);
	}
}

void ProcessEvent(unsigned me, simtime_t now, int type, const agent_t *agent, unsigned size, struct place *place)
{
	(void)size;
	if(type == INIT) {
		place = calloc(1, sizeof *place);
		SetState(place);
		TrackNeighbourInfo(&place->shown);
	}
	if(type == INIT || type == TICK) {
		try_random(place);
		try_topology(me, place);
		try_agents(now, place);
		ScheduleNewEvent(me, now + Expent(1), TICK, NULL, 0);
	} else if(type != LEAVE) {
		receive_agent(now, *agent, place);
	}
	place->shown = CountAgents();
}

bool OnGVT(unsigned me, const struct place *place)
{
	if(!rewarp_run_is_ending())
		return false;
	printf("LP %u: %016lx\n", me, place->hash);
	const double arrivals = rewarp_total(0, place->arrivals);
	if(me == n_prc_tot - 1)
		printf("arrivals: %.0f\n", arrivals);
	return true;
}
