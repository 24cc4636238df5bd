/* The data that each region shows to its neighbours. */
#include "agents/region.h"
#include "library/allocation.h"
#include "library/hidden_events.h"
#include "library/linking.h"

static inline size_t publication_size(void)
{
	return sizeof(struct publication) + abm_settings.neighbour_data_size;
}

static inline void *copy_from(const struct region *region, uint32_t direction)
{
	return region->copies ? region->copies + (size_t)direction * abm_settings.neighbour_data_size : NULL;
}

void rewarp_neighbours_setup(struct region *region)
{
	const size_t size =
	    geometry_directions(&rewarp_map.geometry, region->id) * (size_t)abm_settings.neighbour_data_size;
	if(size == 0)
		return;
	region->copies = allocate_zeros(size);
	region->published = allocate_zeros(publication_size());
}

/* Who needs the data of `me`: the neighbour that way, except in a one-way ring, where it is the region behind. */
static uint32_t observer(const struct geometry *geometry, uint32_t me, uint32_t direction)
{
	if(geometry->shape == SHAPE_RING)
		return wrap_around(me - 1, geometry->regions);
	return geometry_neighbour(geometry, me, direction);
}

static uint32_t direction_seen_by_observer(const struct geometry *geometry, uint32_t me, uint32_t direction)
{
	switch(geometry->shape) {
	case SHAPE_RING:
		return EAST;
	case SHAPE_STAR:
		return me == 0 ? 0 : me - 1;
	case SHAPE_COMPLETE:
		return me;
	default:
		return direction ^ 1;
	}
}

void rewarp_neighbours_publish(struct region *region, double now)
{
	struct publication *publication = region->published;
	if(memcmp(publication->data, region->tracked, abm_settings.neighbour_data_size) == 0)
		return;
	memcpy(publication->data, region->tracked, abm_settings.neighbour_data_size);

	const struct geometry *geometry = &rewarp_map.geometry;
	for(uint32_t direction = 0; direction < geometry_directions(geometry, region->id); direction++) {
		const uint32_t receiver = observer(geometry, region->id, direction);
		if(receiver == NO_REGION)
			continue;
		publication->direction = direction_seen_by_observer(geometry, region->id, direction);
		rewarp_lp_send(receiver, now, EVENT_NEIGHBOUR_DATA, publication, publication_size());
	}
}

void rewarp_neighbours_receive(struct region *region, const struct publication *publication)
{
	const size_t size = abm_settings.neighbour_data_size;
	memcpy(region->copies + publication->direction * size, publication->data, size);
}

MODEL_API void TrackNeighbourInfo(void *neighbour_data)
{
	struct region *region = running_region(__func__);
	if(region->published)
		region->tracked = neighbour_data;
}

MODEL_API int GetNeighbourInfo(direction_t i, unsigned int *region_id, void **data_p)
{
	const struct region *region = running_region(__func__);
	const uint32_t neighbour = geometry_neighbour(&rewarp_map.geometry, region->id, i);
	if(neighbour == NO_REGION) {
		const uint32_t directions = map_directions(&rewarp_map, region->id);
		if(i >= directions)
			rewarp_lp_fail("called GetNeighbourInfo for direction %u, but there are only %u", i,
			               directions);
		return -1;
	}
	*region_id = neighbour;
	*data_p = copy_from(region, i);
	return 0;
}
