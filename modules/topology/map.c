#include "topology/map.h"

#include "topology/edits.h"
#include "topology/file.h"

#include <math.h>

#pragma weak topology_settings

struct map rewarp_map;

static enum shape default_shape(void)
{
	static const enum shape shapes[] = {
	    [TOPOLOGY_HEXAGON - TOPOLOGY_GEOMETRY_OFFSET] = SHAPE_HEXAGON,
	    [TOPOLOGY_SQUARE - TOPOLOGY_GEOMETRY_OFFSET] = SHAPE_SQUARE,
	    [TOPOLOGY_RING - TOPOLOGY_GEOMETRY_OFFSET] = SHAPE_RING,
	    [TOPOLOGY_BIDRING - TOPOLOGY_GEOMETRY_OFFSET] = SHAPE_BIDRING,
	    [TOPOLOGY_TORUS - TOPOLOGY_GEOMETRY_OFFSET] = SHAPE_TORUS,
	    [TOPOLOGY_STAR - TOPOLOGY_GEOMETRY_OFFSET] = SHAPE_STAR,
	    [TOPOLOGY_GRAPH - TOPOLOGY_GEOMETRY_OFFSET] = SHAPE_COMPLETE,
	};
	const unsigned index = topology_settings.default_geometry - TOPOLOGY_GEOMETRY_OFFSET;
	if(index >= COUNT_OF(shapes))
		rewarp_lp_fail("has neither a topology_path nor a valid default_geometry in its topology_settings");
	return shapes[index];
}

static void lay_out(struct geometry *geometry)
{
	if(!shape_is_grid(geometry->shape)) {
		geometry->width = geometry->regions;
		geometry->height = 1;
		return;
	}
	const uint32_t side = (uint32_t)sqrt(geometry->regions);
	if(side * side != geometry->regions)
		rewarp_lp_fail("has a grid, which needs a square number of regions such as %u or %u, not %u",
		               side * side, (side + 1) * (side + 1), geometry->regions);
	geometry->width = geometry->height = side;
}

void rewarp_topology_setup(void)
{
	if(!&topology_settings)
		return;
	const uint32_t lps = rewarp_run_lp_count();
	if(topology_settings.out_of_topology >= lps)
		rewarp_lp_fail("keeps %u LPs out of its topology, which leaves no region among %u",
		               topology_settings.out_of_topology, lps);
	if(topology_settings.type > TOPOLOGY_PROBABILITIES)
		rewarp_lp_fail("has the unknown type %u in its topology_settings", topology_settings.type);

	rewarp_map = (struct map){
	    .geometry.regions = lps - topology_settings.out_of_topology,
	    .type = topology_settings.type,
	    .writable = topology_settings.write_enabled,
	};
	if(topology_settings.topology_path)
		rewarp_topology_file_read(topology_settings.topology_path, &rewarp_map);
	else
		rewarp_map.geometry.shape = default_shape();
	lay_out(&rewarp_map.geometry);
}

void rewarp_map_reject_region(const char *function, uint32_t region)
{
	if(!&topology_settings)
		rewarp_lp_fail("called %s, which needs a definition of topology_settings", function);
	if(rewarp_map.geometry.regions == 0)
		rewarp_lp_fail("called %s before INIT, when there is no topology yet", function);
	rewarp_lp_fail("called %s for region %u, but the regions are 0 to %u", function, region,
	               rewarp_map.geometry.regions - 1);
}

uint32_t rewarp_map_checked_slot(const char *function, uint32_t from, uint32_t to)
{
	const uint32_t length = map_row_length(&rewarp_map, checked_region(function, from));
	if(rewarp_map.type == TOPOLOGY_OBSTACLES) {
		checked_region(function, to);
		return 0;
	}
	if(to >= length)
		rewarp_lp_fail("called %s for value %u of region %u, which has values 0 to %u", function, to, from,
		               length - 1);
	return to;
}

double rewarp_map_value(uint32_t region, uint32_t slot)
{
	const uint64_t index = map_value_index(&rewarp_map, region, slot);
	if(rewarp_map.writable && rewarp_lp_is_running()) {
		const struct edit *edit = find_edit(rewarp_lp_library_state(), index);
		if(edit)
			return edit->value;
	}
	return rewarp_map.values ? rewarp_map.values[index] : map_default_value(&rewarp_map, region, slot);
}
