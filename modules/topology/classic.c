/* The functions of the classic topology library that read the map. */
#include "library/linking.h"
#include "random/uniform.h"
#include "topology/map.h"
#include "topology/paths.h"

/* Guessing a direction almost always finds a neighbour. After this many misses, counting them is cheaper. */
enum { MOST_GUESSES = 4 };

static const struct geometry *const geometry = &rewarp_map.geometry;

static inline uint32_t free_neighbour(uint32_t from, uint32_t direction)
{
	const uint32_t neighbour = geometry_neighbour(geometry, from, direction);
	return neighbour == NO_REGION || map_is_blocked(neighbour) ? NO_REGION : neighbour;
}

static uint32_t choose_among_counted(uint32_t from, uint32_t directions)
{
	uint32_t count = 0;
	for(uint32_t direction = 0; direction < directions; direction++)
		count += free_neighbour(from, direction) != NO_REGION;

	uint64_t to_skip = uniform_below(rewarp_lp_random(), count);
	for(uint32_t direction = 0; direction < directions; direction++) {
		const uint32_t neighbour = free_neighbour(from, direction);
		if(neighbour != NO_REGION && to_skip-- == 0)
			return neighbour;
	}
	return from;
}

static inline uint32_t choose_free_neighbour(uint32_t from)
{
	if(unlikely(map_is_blocked(from))) {
		fprintf(stderr, "warning: LP %u called FindReceiver, but its own region is blocked\n", from);
		return NO_REGION;
	}
	const uint32_t directions = geometry_directions(geometry, from);
	for(int guess = 0; guess < MOST_GUESSES; guess++) {
		const uint32_t neighbour = free_neighbour(from, uniform_below(rewarp_lp_random(), directions));
		if(neighbour != NO_REGION)
			return neighbour;
	}
	return choose_among_counted(from, directions);
}

static uint32_t slot_target(uint32_t from, uint32_t slot)
{
	const uint32_t first = map_first_direction_slot(&rewarp_map);
	return slot < first ? from : geometry_neighbour(geometry, from, slot - first);
}

static double usable_weight(uint32_t from, uint32_t slot)
{
	return slot_target(from, slot) == NO_REGION ? 0 : rewarp_map_value(from, slot);
}

static uint32_t choose_by_weight(uint32_t from)
{
	const uint32_t slots = map_row_length(&rewarp_map, from);
	double total = 0;
	for(uint32_t slot = 0; slot < slots; slot++)
		total += usable_weight(from, slot);

	/* If rounding leaves something over at the end, the last slot with any weight takes it. */
	double remaining = total * uniform_fraction(rewarp_lp_random());
	uint32_t chosen = NO_REGION;
	for(uint32_t slot = 0; slot < slots && remaining >= 0; slot++) {
		const double weight = usable_weight(from, slot);
		if(weight > 0)
			chosen = slot_target(from, slot);
		remaining -= weight;
	}
	return chosen;
}

uint32_t rewarp_map_random_hop(uint32_t from)
{
	return rewarp_map.type == TOPOLOGY_OBSTACLES ? choose_free_neighbour(from) : choose_by_weight(from);
}

static bool can_reach(uint32_t from, uint32_t to)
{
	if(rewarp_map.type != TOPOLOGY_PROBABILITIES)
		return from == to ? !map_is_blocked(to) : rewarp_path_first_hop(from, to) != NO_REGION;

	for(uint32_t slot = 0; slot < map_row_length(&rewarp_map, from); slot++)
		if(slot_target(from, slot) == to && rewarp_map_value(from, slot) > 0)
			return true;
	return false;
}

static void require_paths(const char *function)
{
	if(rewarp_map.type == TOPOLOGY_PROBABILITIES)
		rewarp_lp_fail("called %s, which needs a topology of obstacles or costs", function);
}

MODEL_API unsigned int RegionsCount(void)
{
	checked_region(__func__, 0);
	return geometry->regions;
}

MODEL_API unsigned int DirectionsCount(void)
{
	checked_region(__func__, 0);
	return map_nominal_directions(&rewarp_map);
}

MODEL_API unsigned int NeighboursCount(unsigned int region)
{
	return rewarp_geometry_count_neighbours(geometry, checked_region(__func__, region));
}

MODEL_API unsigned int GetReceiver(unsigned int from, direction_t direction, bool reachable)
{
	const uint32_t neighbour = geometry_neighbour(geometry, checked_region(__func__, from), direction);
	if(likely(!reachable) || neighbour == NO_REGION)
		return neighbour;
	return can_reach(checked_region(__func__, rewarp_lp_id()), neighbour) ? neighbour : NO_REGION;
}

MODEL_API unsigned int FindReceiver(void)
{
	const uint32_t me = checked_region(__func__, rewarp_lp_id());
	if(unlikely(rewarp_map.type == TOPOLOGY_COSTS))
		rewarp_lp_fail("called FindReceiver, which needs a topology of obstacles or probabilities");
	return rewarp_map_random_hop(me);
}

MODEL_API unsigned int FindReceiverToward(unsigned int to)
{
	require_paths(__func__);
	const uint32_t me = checked_region(__func__, rewarp_lp_id());
	return checked_region(__func__, to) == me ? NO_REGION : rewarp_path_first_hop(me, to);
}

MODEL_API double ComputeMinTour(unsigned int source, unsigned int dest, unsigned int result[])
{
	require_paths(__func__);
	checked_region(__func__, source);
	if(checked_region(__func__, dest) == source)
		rewarp_lp_fail("called ComputeMinTour for a path from region %u to itself", source);
	return rewarp_path_find(source, dest, result);
}

MODEL_API double GetValueTopology(unsigned from, unsigned to)
{
	const uint32_t slot = rewarp_map_checked_slot(__func__, from, to);
	if(rewarp_map.type == TOPOLOGY_PROBABILITIES && from != rewarp_lp_id())
		rewarp_lp_fail("called GetValueTopology for region %u, but an LP may read only its own weights", from);
	return rewarp_map_value(from, slot);
}
