#include "classic.h"
#include "kernel/running.h"

enum { LEAVE = 1, TRAVERSE, FIRST_STOP, SECOND_STOP, CHANGE };

#define AGENTS(...) ((struct _abm_settings_t){.traverse_handler = TRAVERSE, __VA_ARGS__})

/* What the model has received: "type@region:time" for each event but INIT. */
static char trace[512];

static void record(unsigned me, double now, unsigned type, void *content, unsigned size, void *state)
{
	(void)state;
	if(type == INIT)
		return;
	cr_assert_eq(size, sizeof(agent_t));
	cr_assert_not_null(DataAgent(*(agent_t *)content, NULL));
	sprintf(strchr(trace, '\0'), "%s%c@%u:%g", *trace ? " " : "", " LT12"[type], me, now);
}

/* Sends an agent on after one time unit, for as long as it has a plan. */
static void keep_going(unsigned me, double now, unsigned type, void *content, unsigned size, void *state)
{
	record(me, now, type, content, size, state);
	if(type > LEAVE && CountVisits(*(agent_t *)content) > 0)
		ScheduleNewLeaveEvent(now + 1, LEAVE, *(agent_t *)content);
}

static agent_t spawn_bound_for(unsigned region, double departure)
{
	const agent_t agent = SpawnAgent(0);
	EnqueueVisit(agent, region, FIRST_STOP);
	ScheduleNewLeaveEvent(departure, LEAVE, agent);
	return agent;
}

static void expect_agents(const char *expected)
{
	char list[64] = "";
	for(agent_t agent; IterAgents(&agent);)
		sprintf(strchr(list, '\0'), "%llu ", agent);
	cr_expect_str_eq(list, expected);
}

Test(agents, ids_step_by_the_regions_and_a_removal_moves_the_last_into_the_gap)
{
	start_agents(4, MAP(TOPOLOGY_RING), AGENTS());
	fake.running = 1;
	for(int i = 0; i < 4; i++)
		SpawnAgent(0);
	expect_agents("1 5 9 13 ");
	KillAgent(5);
	cr_expect_eq(SpawnAgent(0), 17);
	cr_expect(IterAgents(&(agent_t){0}) && !IterAgents(NULL));
	expect_agents("1 13 9 17 ");

	for(agent_t agent; IterAgents(&agent);)
		KillAgent(agent);
	cr_expect_eq(CountAgents(), 0);
}

Test(agents, keep_their_data_in_place_as_a_crowd_comes_and_goes)
{
	enum { CROWD = 3000 };
	static unsigned *data[CROWD];
	start_agents(2, MAP(TOPOLOGY_RING), AGENTS());
	for(unsigned i = 0; i < CROWD; i++) {
		data[i] = DataAgent(SpawnAgent(sizeof **data), NULL);
		*data[i] += i;
	}
	for(unsigned i = 0; i < CROWD; i++) {
		const unsigned victim = i * 7 % CROWD;
		unsigned size;
		cr_assert(DataAgent(2 * victim, &size) == data[victim] && *data[victim] == victim &&
		          size == sizeof **data);
		KillAgent(2 * victim);
		cr_assert_eq(CountAgents(), CROWD - 1 - i);
	}
}

Test(agents, a_plan_is_a_list_that_can_be_edited)
{
	start_agents(9, MAP(TOPOLOGY_RING), AGENTS());
	const agent_t agent = SpawnAgent(0);
	EnqueueVisit(agent, 1, 11);
	EnqueueVisit(agent, 2, 12);
	AddVisit(agent, 3, 13, 0);
	AddVisit(agent, 4, 14, 3);
	SetVisit(agent, 5, 15, 2);
	RemoveVisit(agent, 1);

	const unsigned expected[] = {3, 5, 4};
	cr_assert_eq(CountVisits(agent), 3);
	for(unsigned i = 0, region, type; i < 3; i++) {
		GetVisit(agent, &region, &type, i);
		cr_expect(region == expected[i] && type == 10 + expected[i]);
	}
	cr_expect_eq(CountPastVisits(agent), 0);
}

Test(agents, travel_hop_by_hop_through_their_plan_with_data_and_history)
{
	model_handler = keep_going;
	for(unsigned size = 5; size < 1000000; size *= 200) {
		trace[0] = '\0';
		start_agents(6, MAP(TOPOLOGY_BIDRING), AGENTS(.keep_history = true));
		const agent_t agent = SpawnAgent(size);
		memcpy((char *)DataAgent(agent, NULL) + size - 5, "tail", 5);
		EnqueueVisit(agent, 2, FIRST_STOP);
		EnqueueVisit(agent, 1, SECOND_STOP);
		ScheduleNewLeaveEvent(1, LEAVE, agent);
		run_events();

		cr_expect_str_eq(trace, "L@0:1 T@1:1 L@1:2 1@2:2 L@2:3 2@1:3");
		cr_expect_str_eq((char *)DataAgent(agent, NULL) + size - 5, "tail");
		const unsigned regions[] = {1, 2, 1, 0}, types[] = {SECOND_STOP, FIRST_STOP, TRAVERSE, INIT};
		cr_assert_eq(CountPastVisits(agent), 4);
		for(unsigned i = 0, region, type; i < 4; i++) {
			simtime_t time;
			GetPastVisit(agent, &region, &type, &time, i);
			cr_expect(region == regions[i] && type == types[i] && time == 3 - i);
		}
		fake.running = 2;
		cr_expect_eq(CountAgents(), 0);
	}
}

Test(agents, a_visit_to_the_own_region_happens_within_the_departure)
{
	model_handler = record;
	start_agents(2, MAP(TOPOLOGY_RING), AGENTS());
	spawn_bound_for(0, 1);
	run_events();
	cr_expect_str_eq(trace, "L@0:1 1@0:1");
	cr_expect_eq(fake.events_sent, 1);
}

Test(agents, stay_without_a_plan_or_a_path)
{
	model_handler = record;
	start_agents(4, MAP(TOPOLOGY_RING, .write_enabled = true), AGENTS());
	SetValueTopology(1, 0, 1);
	ScheduleNewLeaveEvent(1, LEAVE, SpawnAgent(0));
	spawn_bound_for(2, 2);
	run_events();
	cr_expect_str_eq(trace, "L@0:1 L@0:2");
	cr_expect_eq(CountAgents(), 2);
}

Test(agents, follow_the_weights_whatever_the_plan_says)
{
	model_handler = record;
	start_agents(4, MAP(TOPOLOGY_RING, .type = TOPOLOGY_PROBABILITIES), AGENTS());
	spawn_bound_for(0, 1);
	run_events();
	cr_expect_str_eq(trace, "L@0:1 T@1:1");
}

Test(agents, a_departure_is_dropped_once_its_agent_has_died_left_or_put_it_off)
{
	model_handler = record;
	start_agents(2, MAP(TOPOLOGY_RING), AGENTS());
	KillAgent(spawn_bound_for(1, 1));
	ScheduleNewLeaveEvent(3, LEAVE, spawn_bound_for(1, 2));
	ScheduleNewLeaveEvent(4, LEAVE, spawn_bound_for(0, 5));
	run_events();
	cr_expect_str_eq(trace, "L@0:3 1@1:3 L@0:4 1@0:4");
}

static void put_off_then_kill(unsigned me, double now, unsigned type, void *content, unsigned size, void *state)
{
	record(me, now, type, content, size, state);
	if(type == LEAVE && now == 1)
		ScheduleNewLeaveEvent(2, LEAVE, *(agent_t *)content);
	else if(type == LEAVE)
		KillAgent(*(agent_t *)content);
}

Test(agents, the_leave_handler_may_put_off_the_departure_or_kill_the_agent)
{
	model_handler = put_off_then_kill;
	start_agents(2, MAP(TOPOLOGY_RING), AGENTS());
	spawn_bound_for(1, 1);
	run_events();
	cr_expect_str_eq(trace, "L@0:1 L@0:2");
}

Test(misuse, of_agents_names_the_function_and_the_cause)
{
	start_agents(3, MAP(TOPOLOGY_RING, .out_of_topology = 1), AGENTS());
	const agent_t agent = SpawnAgent(0);
	expect_failure(KillAgent(1), "KillAgent for agent 1, which is not in this region");
	expect_failure(ScheduleNewLeaveEvent(1, LEAVE, 2), "ScheduleNewLeaveEvent for agent 2");
	expect_failure(EnqueueVisit(agent, 2, LEAVE), "EnqueueVisit for region 2");
	expect_failure(EnqueueVisit(agent, 1, INIT), "event type 0");
	expect_failure(AddVisit(agent, 1, LEAVE, 1), "AddVisit with index 1");
	expect_failure(RemoveVisit(agent, 0), "RemoveVisit with index 0");
	expect_failure(GetPastVisit(agent, NULL, NULL, NULL, 0), "GetPastVisit with index 0");
	expect_failure(GetNeighbourInfo(1, NULL, NULL), "direction 1");
	fake.running = 2;
	expect_failure(SpawnAgent(0), "is not a region");
}

static unsigned shown[9];

static void show_own_number(unsigned me, double now, unsigned type, void *content, unsigned size, void *state)
{
	(void)now, (void)size, (void)state;
	shown[me] = type == INIT ? 100 + me : *(unsigned *)content;
	TrackNeighbourInfo(&shown[me]);
}

static unsigned *copy_of(direction_t direction)
{
	unsigned neighbour;
	void *copy;
	cr_assert_eq(GetNeighbourInfo(direction, &neighbour, &copy), 0);
	cr_assert_eq(neighbour, GetReceiver(fake.running, direction, false));
	return copy;
}

Test(neighbours, see_each_others_data_in_every_geometry)
{
	model_handler = show_own_number;
	for(enum _topology_geometry_t geometry = TOPOLOGY_HEXAGON; geometry <= TOPOLOGY_GRAPH; geometry++) {
		for(unsigned regions = 4; regions <= 9; regions += 5) {
			start_agents(regions, MAP(geometry), AGENTS(.neighbour_data_size = sizeof *shown));
			cr_expect_eq(*copy_of(0), 0);
			run_events();
			for(fake.running = 0; fake.running < regions; fake.running++) {
				for(unsigned direction = 0; direction < 9; direction++) {
					const unsigned neighbour = GetReceiver(fake.running, direction, false);
					if(neighbour != DIRECTION_INVALID)
						cr_expect_eq(*copy_of(direction), 100 + neighbour);
				}
			}
		}
	}
}

static void change_data(unsigned region, unsigned value)
{
	rewarp_lp_send(region, 1, CHANGE, &value, sizeof value);
	run_events();
	fake.running = 0;
}

Test(neighbours, a_private_change_to_a_copy_lasts_until_the_data_changes)
{
	model_handler = show_own_number;
	start_agents(4, MAP(TOPOLOGY_SQUARE), AGENTS(.neighbour_data_size = sizeof *shown));
	change_data(1, 7);
	*copy_of(DIRECTION_E) = 8;
	change_data(1, 7);
	cr_expect_eq(*copy_of(DIRECTION_E), 8);
	change_data(1, 9);
	cr_expect_eq(*copy_of(DIRECTION_E), 9);

	unsigned neighbour = 55;
	void *copy = shown;
	cr_expect(GetNeighbourInfo(DIRECTION_W, &neighbour, &copy) == -1 && neighbour == 55 && copy == shown);
}
