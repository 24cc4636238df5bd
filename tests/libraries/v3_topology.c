#include "fake_kernel.h"
#include "laws.h"

#include <ROOT-Sim/topology.h>
#include <criterion/redirect.h>
#include <math.h>

#define NONE INVALID_DIRECTION

/* In the order of the directions: E, W, N, S, NE, SW, NW, SE. */
static void expect_compass(struct topology *topology, lp_id_t from, const lp_id_t expected[8])
{
	lp_id_t count = 0;
	for(enum topology_direction direction = DIRECTION_E; direction < DIRECTION_RANDOM; direction++) {
		cr_expect_eq(GetReceiver(topology, from, direction), expected[direction], "from %lu in direction %d",
		             from, direction);
		count += expected[direction] != NONE;
		cr_expect_eq(IsNeighbor(topology, from, expected[direction]), expected[direction] != NONE);
	}
	cr_expect_eq(CountDirections(topology, from), count);
}

static void expect_receivers(struct topology *topology, lp_id_t from, const lp_id_t expected[7])
{
	lp_id_t receivers[7] = {0};
	GetAllReceivers(topology, from, receivers);
	cr_expect_arr_eq(receivers, expected, sizeof receivers);
}

/*  0 1 2 3
 *   4 5 6 7
 *  8 9 10 11 */
Test(topology, hexagons_have_diagonals_but_no_north_or_south)
{
	struct topology *grid = InitializeTopology(TOPOLOGY_HEXAGON, 3, 4);
	cr_expect_eq(CountRegions(grid), 12);
	expect_compass(grid, 5, (lp_id_t[]){6, 4, NONE, NONE, 2, 9, 1, 10});
	expect_compass(grid, 0, (lp_id_t[]){1, NONE, NONE, NONE, NONE, NONE, NONE, 4});
	expect_compass(grid, 7, (lp_id_t[]){NONE, 6, NONE, NONE, NONE, 11, 3, NONE});
	expect_compass(grid, 11, (lp_id_t[]){NONE, 10, NONE, NONE, 7, NONE, 6, NONE});
	expect_receivers(grid, 5, (lp_id_t[7]){6, 4, 2, 1, 10, 9});
	expect_weights(GetReceiver(grid, 0, DIRECTION_RANDOM), 0, 1, 0, 0, 1);
	cr_expect(!IsNeighbor(grid, 5, 8));
	cr_expect_eq(GetReceiver(grid, 12, DIRECTION_W), NONE);
	ReleaseTopology(grid);
}

Test(topology, a_torus_wraps_where_a_square_ends)
{
	struct topology *square = InitializeTopology(TOPOLOGY_SQUARE, 3, 4);
	struct topology *torus = InitializeTopology(TOPOLOGY_TORUS, 3, 4);
	expect_compass(square, 3, (lp_id_t[]){NONE, 2, NONE, 7, NONE, NONE, NONE, NONE});
	expect_compass(torus, 3, (lp_id_t[]){0, 2, 11, 7, NONE, NONE, NONE, NONE});
	expect_compass(torus, 8, (lp_id_t[]){9, 11, 4, 0, NONE, NONE, NONE, NONE});
	expect_receivers(square, 5, (lp_id_t[7]){6, 4, 1, 9});
}

Test(topology, rings_run_one_way_or_both)
{
	expect_compass(InitializeTopology(TOPOLOGY_RING, 5), 4,
	               (lp_id_t[]){0, NONE, NONE, NONE, NONE, NONE, NONE, NONE});
	struct topology *ring = InitializeTopology(TOPOLOGY_BIDRING, 5);
	expect_compass(ring, 0, (lp_id_t[]){1, 4, NONE, NONE, NONE, NONE, NONE, NONE});
	expect_weights(GetReceiver(ring, 0, DIRECTION_RANDOM), 0, 1, 0, 0, 1);
}

Test(topology, stars_and_meshes_have_only_the_random_direction)
{
	struct topology *star = InitializeTopology(TOPOLOGY_STAR, 5);
	expect_weights(GetReceiver(star, 0, DIRECTION_RANDOM), 0, 1, 1, 1, 1);
	cr_expect_eq(GetReceiver(star, 3, DIRECTION_RANDOM), 0);
	cr_expect_eq(GetReceiver(star, 3, DIRECTION_E), NONE);
	cr_expect(CountDirections(star, 0) == 4 && CountDirections(star, 2) == 1);
	cr_expect(IsNeighbor(star, 2, 0) && IsNeighbor(star, 0, 4) && !IsNeighbor(star, 2, 3));
	expect_receivers(star, 0, (lp_id_t[7]){0});

	struct topology *mesh = InitializeTopology(TOPOLOGY_FCMESH, 4);
	expect_weights(GetReceiver(mesh, 2, DIRECTION_RANDOM), 1, 1, 0, 1);
	cr_expect_eq(CountDirections(mesh, 2), 3);
	cr_expect(IsNeighbor(mesh, 2, 2) && !IsNeighbor(mesh, 2, 4));
}

Test(topology, a_lone_region_has_no_random_neighbour)
{
	cr_expect_eq(GetReceiver(InitializeTopology(TOPOLOGY_HEXAGON, 1, 1), 0, DIRECTION_RANDOM), NONE);
	cr_expect_eq(GetReceiver(InitializeTopology(TOPOLOGY_STAR, 1), 0, DIRECTION_RANDOM), NONE);
	cr_expect_eq(GetReceiver(InitializeTopology(TOPOLOGY_FCMESH, 1), 0, DIRECTION_RANDOM), NONE);
	cr_expect_eq(GetReceiver(InitializeTopology(TOPOLOGY_GRAPH, 1), 0, DIRECTION_RANDOM), NONE);
}

Test(topology, a_graph_draws_by_the_probabilities_of_its_links)
{
	struct topology *graph = InitializeTopology(TOPOLOGY_GRAPH, 5);
	cr_assert(AddTopologyLink(graph, 0, 4, 0.9) && AddTopologyLink(graph, 0, 1, 0.2));
	cr_assert(AddTopologyLink(graph, 0, 2, 0) && AddTopologyLink(graph, 0, 3, 0.7));
	cr_assert(AddTopologyLink(graph, 0, 4, 0.1));
	cr_expect_eq(CountDirections(graph, 0), 4);
	expect_receivers(graph, 0, (lp_id_t[7]){4, 1, 2, 3});
	expect_weights(GetReceiver(graph, 0, DIRECTION_RANDOM), 0, 0.2, 0, 0.7, 0.1);

	cr_assert(NormalizeLinkProbabilities(graph));
	expect_weights(GetReceiver(graph, 0, DIRECTION_RANDOM), 0, 1, 1, 1, 1);
	ReleaseTopology(graph);
}

Test(topology, links_are_directed_and_carry_data)
{
	struct topology *graph = InitializeTopology(TOPOLOGY_GRAPH, 9);
	const lp_id_t unsorted[] = {7, 1, 8, 1, 3, 0}, sorted[] = {0, 1, 3, 7, 8};
	for(int i = 0; i < 6; i++)
		AddTopologyLink(graph, unsorted[i], 2, 1);
	lp_id_t sources[5];
	cr_assert_eq(CountSources(graph, 2), 5);
	GetAllSources(graph, 2, sources);
	cr_expect_arr_eq(sources, sorted, sizeof sorted);
	cr_expect(IsNeighbor(graph, 7, 2) && !IsNeighbor(graph, 2, 7));

	cr_expect(SetTopologyLinkData(graph, 7, 2, sources) && !SetTopologyLinkData(graph, 2, 7, sources));
	cr_expect_eq(GetTopologyLinkData(graph, 7, 2), sources);
	cr_expect_null(GetTopologyLinkData(graph, 8, 2));
}

Test(topology, wrong_arguments_are_refused, .init = cr_redirect_stderr)
{
	cr_expect_null(InitializeTopology(TOPOLOGY_SQUARE, 4));
	cr_expect_null(InitializeTopology(TOPOLOGY_RING, 2, 2));
	cr_expect_null(InitializeTopology(TOPOLOGY_RING, 0));
	cr_expect_null(InitializeTopology(TOPOLOGY_TORUS, 100000, 100000));
	cr_expect_null(InitializeTopology(0, 4));

	struct topology *graph = InitializeTopology(TOPOLOGY_GRAPH, 2);
	cr_expect(!AddTopologyLink(graph, 0, 1, 1.5) && !AddTopologyLink(graph, 0, 1, NAN));
	cr_expect(!AddTopologyLink(graph, 0, 2, 1));
	struct topology *ring = InitializeTopology(TOPOLOGY_RING, 2);
	cr_expect(!AddTopologyLink(ring, 0, 1, 1) && !NormalizeLinkProbabilities(ring) && CountSources(ring, 1) == 0);
}
