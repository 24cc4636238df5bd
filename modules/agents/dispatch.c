/* The event handler of a model with agents or a writable topology. */
#include "agents/travel.h"
#include "library/allocation.h"
#include "library/hidden_events.h"

#include <assert.h>

static_assert(offsetof(struct region, edits) == 0, "the topology takes the library state for its list of edits");

bool rewarp_library_wants_events(void)
{
	if(&abm_settings && rewarp_map.geometry.regions == 0)
		rewarp_lp_fail("defines abm_settings, but agents also need a definition of topology_settings");
	return &abm_settings || rewarp_map.writable;
}

static struct region *create_region(uint32_t me)
{
	struct region *region = allocate_zeros(sizeof *region);
	region->id = me;
	region->next_id = me;
	if(me < rewarp_map.geometry.regions)
		rewarp_neighbours_setup(region);
	rewarp_lp_set_library_state(region);
	return region;
}

void rewarp_library_dispatch(unsigned me, double now, unsigned type, void *content, unsigned size, void *state)
{
	if(type == EVENT_MAP_EDIT) {
		rewarp_edit_apply(content);
		return;
	}
	if(!&abm_settings) {
		ProcessEvent(me, now, type, content, size, state);
		return;
	}

	struct region *region = rewarp_lp_library_state();
	if(unlikely(!region))
		region = create_region(me);
	if(type == EVENT_NEIGHBOUR_DATA) {
		rewarp_neighbours_receive(region, content);
		return;
	}

	/* OnGVT may iterate too, and is not replayed, so no iteration may carry over into or out of an event. */
	rewind_iteration(region);
	if(type == EVENT_DEPARTURE)
		rewarp_travel_depart(region, now, content);
	else if(type == EVENT_ARRIVAL)
		rewarp_travel_arrive(region, now, content);
	else
		ProcessEvent(me, now, type, content, size, state);
	rewind_iteration(region);

	if(region->tracked)
		rewarp_neighbours_publish(region, now);
}
