#include "results.h"

#define TOUR BUILD_DIR "/tests/models/tour-"

static void check_classic_tour(const char *command)
{
	const struct outcome outcome = expect_rollback_to_be_invisible(command);
	cr_expect_gt(printed(&outcome, "arrivals"), 1000);
}

Test(classic, obstacles_agents_and_random_numbers_roll_back)
{
	check_classic_tour(TOUR "obstacles --lp 16 --simulation-time 80");
}

Test(classic, costs_from_a_file_roll_back)
{
	check_classic_tour(TOUR "costs --lp 9 --simulation-time 80");
}

Test(classic, weights_roll_back)
{
	check_classic_tour(TOUR "probabilities --lp 16 --simulation-time 40");
}

Test(classic, a_topology_that_does_not_fit_stops_the_run_with_its_cause)
{
	struct outcome outcome = shell(TOUR "costs --lp 16");
	expect_error(&outcome, 1, "costs.json:2: \"regions_count\" is 9, but the run has 16 regions");
	outcome = shell(TOUR "obstacles --lp 10");
	expect_error(&outcome, 1, "a square number of regions such as 9 or 16, not 10");
}

Test(v3, generators_random_directions_and_memory_roll_back)
{
	const struct outcome outcome = expect_rollback_to_be_invisible(TOUR "v3");
	cr_expect_eq(printed(&outcome, "LP 0"), 500, "the model stops the run in that event");

	const struct outcome reseeded = simulate("--sequential --seed 2", TOUR "v3");
	cr_expect_str_neq(reseeded.out, outcome.out);
}
