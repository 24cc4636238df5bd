/* Paths in every geometry, against Floyd and Warshall's algorithm. */
#include "classic.h"

#include <math.h>

enum { MOST_REGIONS = 36 };

static double link_cost[MOST_REGIONS][MOST_REGIONS], least_cost[MOST_REGIONS][MOST_REGIONS];

static double cost_of_direction(unsigned from, unsigned direction, unsigned to)
{
	if(topology_settings.type == TOPOLOGY_OBSTACLES)
		return GetValueTopology(from, 0) || GetValueTopology(to, 0) ? INFINITY : 1;
	return GetValueTopology(from, direction) == INFTY ? INFINITY : GetValueTopology(from, direction);
}

static void solve_all_pairs(unsigned regions)
{
	for(unsigned from = 0; from < regions; from++) {
		for(unsigned to = 0; to < regions; to++)
			link_cost[from][to] = INFINITY;
		for(unsigned direction = 0; direction < regions + 6; direction++) {
			const unsigned to = GetReceiver(from, direction, false);
			if(to != DIRECTION_INVALID)
				link_cost[from][to] = fmin(link_cost[from][to], cost_of_direction(from, direction, to));
		}
	}
	memcpy(least_cost, link_cost, sizeof least_cost);
	for(unsigned via = 0; via < regions; via++)
		for(unsigned from = 0; from < regions; from++)
			for(unsigned to = 0; to < regions; to++)
				least_cost[from][to] =
				    fmin(least_cost[from][to], least_cost[from][via] + least_cost[via][to]);
}

static bool tour_is_cheapest(unsigned from, unsigned to)
{
	unsigned path[MOST_REGIONS];
	const double cost = ComputeMinTour(from, to, path);
	if(isinf(least_cost[from][to]))
		return cost == -1;
	double walked = 0;
	for(unsigned here = from, hops = 0; here != to; here = path[hops++])
		walked += link_cost[here][path[hops]];
	return cost == least_cost[from][to] && walked == cost;
}

static bool first_hops_lead_there(unsigned from, unsigned to)
{
	fake.running = from;
	if(isinf(least_cost[from][to]))
		return FindReceiverToward(to) == DIRECTION_INVALID;
	double walked = 0;
	for(unsigned hops = 0; fake.running != to && hops < MOST_REGIONS; hops++) {
		const unsigned hop = FindReceiverToward(to);
		walked += link_cost[fake.running][hop];
		fake.running = hop;
	}
	return fake.running == to && walked == least_cost[from][to] && FindReceiverToward(to) == DIRECTION_INVALID;
}

/* Costs are whole numbers, so sums are exact, and many are 0, so there are cycles that cost nothing. */
static void scramble(unsigned regions)
{
	for(unsigned from = 0; from < regions; from++) {
		if(topology_settings.type == TOPOLOGY_OBSTACLES) {
			SetValueTopology(from, 0, Random() < 0.25);
		} else {
			for(unsigned direction = 0; direction < regions + 6; direction++)
				if(GetReceiver(from, direction, false) != DIRECTION_INVALID)
					SetValueTopology(from, direction, Random() < 0.2 ? INFTY : RandomRange(0, 4));
		}
		run_events();
	}
}

static void check_geometries(enum _topology_type_t type, bool scrambled)
{
	for(enum _topology_geometry_t geometry = TOPOLOGY_HEXAGON; geometry <= TOPOLOGY_GRAPH; geometry++) {
		for(unsigned side = 2; side <= (geometry == TOPOLOGY_GRAPH ? 4 : 6); side++) {
			const unsigned regions = side * side;
			start_map(regions, MAP(geometry, .type = type, .write_enabled = scrambled));
			if(scrambled)
				scramble(regions);
			solve_all_pairs(regions);
			for(unsigned pair = 0; pair < regions * regions; pair++) {
				const unsigned from = pair / regions, to = pair % regions;
				if(from != to && !(tour_is_cheapest(from, to) && first_hops_lead_there(from, to)))
					cr_assert_fail("geometry %d, %u regions: from %u to %u", geometry, regions,
					               from, to);
			}
		}
	}
}

Test(paths, are_shortest_on_an_open_map)
{
	check_geometries(TOPOLOGY_OBSTACLES, false);
	check_geometries(TOPOLOGY_COSTS, false);
}

Test(paths, are_shortest_around_obstacles)
{
	check_geometries(TOPOLOGY_OBSTACLES, true);
}

Test(paths, are_cheapest_over_costs)
{
	check_geometries(TOPOLOGY_COSTS, true);
}

Test(paths, cross_a_map_too_large_for_the_stack)
{
	static unsigned path[100 * 100];
	start_map(100 * 100, MAP(TOPOLOGY_SQUARE, .write_enabled = true));
	cr_expect_eq(ComputeMinTour(0, 9999, path), 99 + 99);
	cr_expect_eq(path[99 + 99 - 1], 9999);
}

Test(paths, decide_what_is_reachable)
{
	start_map(6, MAP(TOPOLOGY_BIDRING, .write_enabled = true));
	SetValueTopology(2, 0, 1);
	cr_expect_eq(GetReceiver(2, DIRECTION_E, true), 3);
	cr_expect_eq(GetReceiver(1, DIRECTION_E, true), DIRECTION_INVALID);
	SetValueTopology(5, 0, 1);
	cr_expect_eq(GetReceiver(2, DIRECTION_E, true), DIRECTION_INVALID);
	cr_expect_eq(GetReceiver(2, DIRECTION_E, false), 3);
	cr_expect_eq(GetReceiver(1, DIRECTION_W, true), 0);
}
