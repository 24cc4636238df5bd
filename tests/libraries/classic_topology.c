#include "classic.h"
#include "laws.h"

#include <criterion/redirect.h>

#define NONE DIRECTION_INVALID

static void expect_neighbours(unsigned from, const unsigned *expected)
{
	unsigned count = 0;
	for(unsigned direction = 0; direction < 6 && direction < DirectionsCount(); direction++) {
		cr_expect_eq(GetReceiver(from, direction, false), expected[direction], "from %u in direction %u", from,
		             direction);
		count += expected[direction] != NONE;
	}
	cr_expect_eq(GetReceiver(from, DirectionsCount(), false), NONE);
	cr_expect_eq(NeighboursCount(from), count);
}

/* 0 1 2
 *  3 4 5
 * 6 7 8 */
Test(geometry, odd_rows_of_hexagons_sit_further_east)
{
	start_map(9, MAP(TOPOLOGY_HEXAGON));
	cr_assert_eq(DirectionsCount(), 6);
	expect_neighbours(4, (unsigned[6]){5, 3, 2, 7, 1, 8});
	expect_neighbours(7, (unsigned[6]){8, 6, 4, NONE, 3, NONE});
	expect_neighbours(0, (unsigned[6]){1, NONE, NONE, NONE, NONE, 3});
	expect_neighbours(5, (unsigned[6]){NONE, 4, NONE, 8, 2, NONE});
}

Test(geometry, a_torus_wraps_where_a_square_ends)
{
	start_map(9, MAP(TOPOLOGY_SQUARE));
	cr_assert_eq(DirectionsCount(), 4);
	expect_neighbours(2, (unsigned[6]){NONE, 1, NONE, 5});
	start_map(9, MAP(TOPOLOGY_TORUS));
	expect_neighbours(2, (unsigned[6]){0, 1, 8, 5});
	expect_neighbours(6, (unsigned[6]){7, 8, 3, 0});
}

Test(geometry, rings_run_one_way_or_both_and_leave_out_the_last_lps)
{
	start_map(7, MAP(TOPOLOGY_RING, .out_of_topology = 2));
	cr_assert(RegionsCount() == 5 && DirectionsCount() == 1);
	expect_neighbours(4, (unsigned[6]){0});
	expect_failure(GetReceiver(5, DIRECTION_E, false), "GetReceiver for region 5, but the regions are 0 to 4");
	fake.running = 6;
	expect_failure(FindReceiver(), "FindReceiver for region 6");

	start_map(5, MAP(TOPOLOGY_BIDRING));
	cr_assert_eq(DirectionsCount(), 2);
	expect_neighbours(0, (unsigned[6]){1, 4});
}

Test(geometry, stars_and_graphs_reach_beyond_their_nominal_directions)
{
	start_map(6, MAP(TOPOLOGY_STAR));
	cr_assert_eq(DirectionsCount(), 2);
	expect_neighbours(3, (unsigned[6]){0, NONE});
	cr_expect(GetReceiver(0, 4, false) == 5 && GetReceiver(0, 5, false) == NONE && NeighboursCount(0) == 5);

	start_map(6, MAP(TOPOLOGY_GRAPH));
	cr_expect(DirectionsCount() == 5 && NeighboursCount(2) == 5);
	cr_expect(GetReceiver(2, 2, false) == 2 && GetReceiver(2, 5, false) == 5 && GetReceiver(2, 6, false) == NONE);
}

Test(geometry, impossible_settings_are_refused)
{
	expect_failure(RegionsCount(), "before INIT");
	expect_failure(start_map(10, MAP(TOPOLOGY_HEXAGON)), "such as 9 or 16, not 10");
	expect_failure(start_map(2, MAP(TOPOLOGY_RING, .out_of_topology = 2)), "no region");
	expect_failure(start_map(4, MAP(0)), "default_geometry");
	expect_failure(start_map(4, MAP(TOPOLOGY_RING, .type = 3)), "unknown type 3");
}

Test(find_receiver, is_uniform_over_the_neighbours)
{
	start_map(4, MAP(TOPOLOGY_HEXAGON));
	expect_weights(FindReceiver(), 0, 1, 1, 0);
	start_map(5, MAP(TOPOLOGY_STAR));
	expect_weights(FindReceiver(), 0, 1, 1, 1, 1);
	fake.running = 3;
	cr_expect_eq(FindReceiver(), 0);
	start_map(2, MAP(TOPOLOGY_GRAPH));
	expect_weights(FindReceiver(), 1, 1);
	start_map(1, MAP(TOPOLOGY_STAR));
	cr_expect_eq(FindReceiver(), 0);
}

Test(find_receiver, avoids_obstacles, .init = cr_redirect_stderr)
{
	start_map(9, MAP(TOPOLOGY_SQUARE, .write_enabled = true));
	fake.running = 4;
	SetValueTopology(1, 0, 1);
	SetValueTopology(5, 0, 0.5);
	cr_expect(GetValueTopology(5, 0) == 1 && GetValueTopology(3, 0) == 0 && NeighboursCount(4) == 4);
	expect_weights(FindReceiver(), 0, 0, 0, 1, 0, 0, 0, 1);

	SetValueTopology(3, 0, 1);
	SetValueTopology(7, 0, 1);
	cr_expect_eq(FindReceiver(), 4);
	SetValueTopology(4, 0, 1);
	cr_expect_eq(FindReceiver(), NONE);
	cr_expect_stderr_eq_str("warning: LP 4 called FindReceiver, but its own region is blocked\n");
}

Test(find_receiver, follows_the_weights_of_valid_directions)
{
	start_map(4, MAP(TOPOLOGY_SQUARE, .type = TOPOLOGY_PROBABILITIES, .write_enabled = true));
	expect_weights(FindReceiver(), 0, 1, 1, 0);
	SetValueTopology(0, 0, 2);
	SetValueTopology(0, 1 + DIRECTION_S, 5);
	SetValueTopology(0, 1 + DIRECTION_W, 100);
	expect_weights(FindReceiver(), 2, 1, 5, 0);

	SetValueTopology(0, 1 + DIRECTION_E, 0);
	cr_expect(GetReceiver(0, DIRECTION_E, true) == NONE && GetReceiver(0, DIRECTION_S, true) == 2);
	SetValueTopology(0, 0, 0);
	SetValueTopology(0, 1 + DIRECTION_S, 0);
	cr_expect_eq(FindReceiver(), NONE);
}

Test(find_receiver, default_weights_cover_everyone_but_the_caller)
{
	start_map(4, MAP(TOPOLOGY_GRAPH, .type = TOPOLOGY_PROBABILITIES));
	fake.running = 2;
	expect_weights(FindReceiver(), 1, 1, 0, 1);
	start_map(5, MAP(TOPOLOGY_STAR, .type = TOPOLOGY_PROBABILITIES));
	expect_weights(FindReceiver(), 0, 1, 1, 1, 1);
}

Test(writes, reach_the_other_regions_through_events_at_the_same_time)
{
	start_map(4, MAP(TOPOLOGY_BIDRING, .type = TOPOLOGY_COSTS, .write_enabled = true));
	fake.now = 3;
	SetValueTopology(2, DIRECTION_W, 7);
	cr_expect(GetValueTopology(2, DIRECTION_W) == 7 && GetValueTopology(2, DIRECTION_E) == 1);
	fake.running = 3;
	cr_expect_eq(GetValueTopology(2, DIRECTION_W), 1);

	run_events();
	cr_expect_eq(fake.now, 3);
	for(fake.running = 0; fake.running < 4; fake.running++)
		cr_expect_eq(GetValueTopology(2, DIRECTION_W), 7);
}

Test(writes, made_at_once_by_two_lps_leave_all_with_one_value)
{
	start_map(3, MAP(TOPOLOGY_RING, .type = TOPOLOGY_COSTS, .write_enabled = true));
	for(fake.running = 0; fake.running < 2; fake.running++)
		SetValueTopology(0, DIRECTION_E, 10 + fake.running);
	run_events();
	for(fake.running = 0; fake.running < 3; fake.running++)
		cr_expect_eq(GetValueTopology(0, DIRECTION_E), 11);

	fake.running = 0;
	SetValueTopology(0, DIRECTION_E, 5);
	run_events();
	for(fake.running = 0; fake.running < 3; fake.running++)
		cr_expect_eq(GetValueTopology(0, DIRECTION_E), 5);
}

Test(writes, of_a_weight_go_to_its_region_alone)
{
	start_map(4, MAP(TOPOLOGY_RING, .type = TOPOLOGY_PROBABILITIES, .write_enabled = true));
	SetValueTopology(2, 0, 3);
	cr_expect_eq(fake.events_sent, 1);
	expect_failure(GetValueTopology(2, 0), "only its own weights");
	run_events();
	cr_expect(fake.running == 2 && GetValueTopology(2, 0) == 3);
}

Test(misuse, of_the_topology_names_the_function_and_the_cause)
{
	unsigned path[4];
	start_map(4, MAP(TOPOLOGY_RING, .type = TOPOLOGY_COSTS));
	expect_failure(FindReceiver(), "obstacles or probabilities");
	expect_failure(SetValueTopology(0, 0, 1), "write_enabled");
	expect_failure(GetValueTopology(0, 1), "value 1 of region 0");
	expect_failure(NeighboursCount(4), "NeighboursCount for region 4");
	expect_failure(FindReceiverToward(4), "FindReceiverToward for region 4");
	expect_failure(ComputeMinTour(1, 1, path), "to itself");

	start_map(4, MAP(TOPOLOGY_RING, .type = TOPOLOGY_PROBABILITIES, .write_enabled = true));
	expect_failure(SetValueTopology(0, 0, -1), "0 or more");
	expect_failure(FindReceiverToward(1), "obstacles or costs");
	expect_failure(ComputeMinTour(0, 1, path), "obstacles or costs");
}
