/* An epidemic among commuters, built on the agent layer. People travel between home and work across a grid of
 * districts, and on the way home shop next door to work, wherever the fewest are ill. Times are in hours.
 */
#include "options.h"

#include <ROOT-Sim.h>
#include <math.h>
#include <rewarp.h>

enum { LEAVE = 1, PASS_THROUGH, REACH_WORK, REACH_SHOP, REACH_HOME };

enum health { SUSCEPTIBLE, INFECTIOUS, RECOVERED, HEALTH_STATES };

struct person {
	unsigned home, work;
	enum health health;
	simtime_t arrival_time, recovery_time;
};

struct district {
	unsigned infectious; /* what the neighbours see */
	unsigned arrivals;
};

struct _topology_settings_t topology_settings = {.default_geometry = TOPOLOGY_HEXAGON};
struct _abm_settings_t abm_settings = {.neighbour_data_size = sizeof(unsigned), .traverse_handler = PASS_THROUGH};

static unsigned residents = 40;
static unsigned commute = 6;
static double contact_rate = 0.05;
static double illness = 72;

enum { OPTION_RESIDENTS = FIRST_OPTION, OPTION_COMMUTE, OPTION_CONTACT_RATE, OPTION_ILLNESS };

static const struct argp_option options[] = {
    {"residents", OPTION_RESIDENTS, "N", 0, "People who live in each district (40)", 0},
    {"commute", OPTION_COMMUTE, "N", 0, "Steps of the random walk that finds a person's workplace (6)", 0},
    {"contact-rate", OPTION_CONTACT_RATE, "R", 0, "Contacts close enough to infect, for each person and hour (0.05)",
     0},
    {"illness", OPTION_ILLNESS, "T", 0, "Mean hours for which a person is infectious (72)", 0},
    {0},
};

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
	if(key == ARGP_KEY_END) {
		read_count(state, OPTION_RESIDENTS, &residents, 0, 1000000);
		read_count(state, OPTION_COMMUTE, &commute, 0, 1000000);
		read_real(state, OPTION_CONTACT_RATE, &contact_rate, 0, 1e9);
		read_real(state, OPTION_ILLNESS, &illness, 0, 1e9);
		rewarp_set_defaults(256, 20 * 24);
	}
	return remember_option(key, argument);
}

struct argp model_argp = {.options = options, .parser = parse_option};

static unsigned choose_workplace(unsigned home)
{
	unsigned place = home;
	for(unsigned step = 0; step < commute; step++) {
		const unsigned next = GetReceiver(place, RandomRange(0, (int)DirectionsCount() - 1), false);
		if(next != DIRECTION_INVALID)
			place = next;
	}
	return place;
}

static unsigned choose_shop(unsigned me)
{
	const unsigned directions = DirectionsCount();
	const unsigned first = RandomRange(0, (int)directions - 1);
	unsigned best = me, fewest = UINT_MAX;
	for(unsigned i = 0; i < directions; i++) {
		unsigned neighbour;
		void *infectious;
		if(GetNeighbourInfo((first + i) % directions, &neighbour, &infectious) == 0 &&
		   *(unsigned *)infectious < fewest) {
			best = neighbour;
			fewest = *(unsigned *)infectious;
		}
	}
	return best;
}

static void fall_ill(struct person *person, simtime_t now)
{
	person->health = INFECTIOUS;
	person->recovery_time = now + Expent(illness);
}

/* Plans the next leg, if this one is over, and returns the mean length of the stay. */
static double plan_ahead(unsigned me, int type, agent_t agent, const struct person *person)
{
	switch(type) {
	case REACH_HOME:
		EnqueueVisit(agent, person->work, REACH_WORK);
		return 14;
	case REACH_WORK:
		EnqueueVisit(agent, choose_shop(me), REACH_SHOP);
		EnqueueVisit(agent, person->home, REACH_HOME);
		return 8;
	case REACH_SHOP:
		return 1;
	default:
		return 0.25;
	}
}

static void arrive(unsigned me, simtime_t now, int type, agent_t agent, struct district *district)
{
	struct person *person = DataAgent(agent, NULL);
	person->arrival_time = now;
	district->infectious += person->health == INFECTIOUS;
	district->arrivals++;
	const double stay = plan_ahead(me, type, agent, person) * (0.5 + Random());
	ScheduleNewLeaveEvent(now + stay, LEAVE, agent);
}

/* A person's health is settled when a stay ends, by its length and by who is there. */
static void leave(simtime_t now, agent_t agent, struct district *district)
{
	struct person *person = DataAgent(agent, NULL);
	if(person->health == INFECTIOUS) {
		district->infectious--;
		if(person->recovery_time <= now)
			person->health = RECOVERED;
	} else if(person->health == SUSCEPTIBLE && district->infectious > 0) {
		const double contacts = contact_rate * (now - person->arrival_time);
		if(Random() > exp(-contacts * district->infectious / CountAgents()))
			fall_ill(person, now);
	}
}

/* The outbreak starts with the residents of district 0. */
static void populate(unsigned me)
{
	struct district *district = calloc(1, sizeof *district);
	SetState(district);
	TrackNeighbourInfo(&district->infectious);
	for(unsigned i = 0; i < residents; i++) {
		const agent_t agent = SpawnAgent(sizeof(struct person));
		struct person *person = DataAgent(agent, NULL);
		person->home = me;
		person->work = choose_workplace(me);
		if(me == 0)
			fall_ill(person, 0);
		arrive(me, 0, REACH_HOME, agent, district);
	}
}

void ProcessEvent(unsigned me, simtime_t now, int type, const agent_t *agent, unsigned size, struct district *district)
{
	(void)size;
	if(type == INIT)
		populate(me);
	else if(type == LEAVE)
		leave(now, *agent, district);
	else
		arrive(me, now, type, *agent, district);
}

bool OnGVT(unsigned me, const struct district *district)
{
	static const char *const labels[] = {"susceptible", "infectious", "recovered", "arrivals"};
	if(!rewarp_run_is_ending())
		return false;

	unsigned counts[] = {[HEALTH_STATES] = district->arrivals};
	for(agent_t agent; IterAgents(&agent);)
		counts[((const struct person *)DataAgent(agent, NULL))->health]++;
	for(unsigned i = 0; i <= HEALTH_STATES; i++) {
		const double total = rewarp_total(i, counts[i]);
		if(me == n_prc_tot - 1)
			printf("%s: %.0f\n", labels[i], total);
	}
	return true;
}
