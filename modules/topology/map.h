/* The map of a classic model: a geometry, and a row of values for each region.
 *
 * There is one for the process. It is set up before any INIT and never written again; what a model writes to the map
 * goes into each LP's list of edits (edits.h).
 */
#pragma once

#include "kernel/running.h"
#include "topology/geometry.h"

#include <ROOT-Sim.h>

/* The cost of a direction that cannot be taken. */
#define IMPASSABLE INFTY

struct map {
	struct geometry geometry; /* has no regions if the model has no topology */
	enum _topology_type_t type;
	bool writable;
	const double *values; /* NULL while every value is the default, so that a large graph takes no memory */
};

extern struct map rewarp_map;

/* Builds the map from the model's topology_settings. The engine calls it once, after parsing the options. */
void rewarp_topology_setup(void);

/* Fails the event, which named a region that does not exist, or has no topology at all. */
_Noreturn void rewarp_map_reject_region(const char *function, uint32_t region);

/* A value as the running LP sees it. */
double rewarp_map_value(uint32_t region, uint32_t slot);

/* A random next region for the running LP, `from`, or NO_REGION. Not for costs. */
uint32_t rewarp_map_random_hop(uint32_t from);

static inline uint32_t checked_region(const char *function, uint32_t region)
{
	if(unlikely(region >= rewarp_map.geometry.regions))
		rewarp_map_reject_region(function, region);
	return region;
}

/* Whether the running LP is known to see the defaults everywhere. */
static inline bool map_is_pristine(void)
{
	return !rewarp_map.values && !rewarp_map.writable;
}

static inline bool map_is_blocked(uint32_t region)
{
	return !map_is_pristine() && rewarp_map.type == TOPOLOGY_OBSTACLES && rewarp_map_value(region, 0) > 0;
}

/* The one count of directions that the interface gives for all regions. It is short of the truth for the hub of a star
 * and in a complete graph. */
static inline uint32_t map_nominal_directions(const struct map *map)
{
	if(map->geometry.shape == SHAPE_STAR)
		return 2;
	return geometry_directions(&map->geometry, 0) - (map->geometry.shape == SHAPE_COMPLETE);
}

/* The directions that a model may name in a region. */
static inline uint32_t map_directions(const struct map *map, uint32_t region)
{
	const uint32_t nominal = map_nominal_directions(map);
	const uint32_t real = geometry_directions(&map->geometry, region);
	return real > nominal ? real : nominal;
}

/* Weights begin with one for staying, except in a complete graph, where staying is a direction like the others. */
static inline uint32_t map_first_direction_slot(const struct map *map)
{
	return map->type == TOPOLOGY_PROBABILITIES && map->geometry.shape != SHAPE_COMPLETE;
}

static inline uint32_t map_row_length(const struct map *map, uint32_t region)
{
	return map->type == TOPOLOGY_OBSTACLES ? 1 : map_first_direction_slot(map) + map_directions(map, region);
}

/* Only region 0, as the hub of a star, can have a row of another length than the rest. */
static inline uint64_t map_value_index(const struct map *map, uint32_t region, uint32_t slot)
{
	return region == 0 ? slot : map_row_length(map, 0) + (uint64_t)(region - 1) * map_row_length(map, 1) + slot;
}

static inline double map_default_value(const struct map *map, uint32_t region, uint32_t slot)
{
	if(map->type != TOPOLOGY_PROBABILITIES)
		return map->type == TOPOLOGY_COSTS;
	return slot != (map->geometry.shape == SHAPE_COMPLETE ? region : 0);
}

/* Fails the event unless the arguments of GetValueTopology() or SetValueTopology() name a value. Returns its slot. */
uint32_t rewarp_map_checked_slot(const char *function, uint32_t from, uint32_t to);
