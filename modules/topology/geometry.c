#include "topology/geometry.h"

#include <stdlib.h>

uint32_t rewarp_geometry_count_neighbours(const struct geometry *geometry, uint32_t region)
{
	if(geometry->shape == SHAPE_COMPLETE)
		return geometry->regions - 1;
	const uint32_t directions = geometry_directions(geometry, region);
	if(!shape_is_grid(geometry->shape))
		return directions;

	uint32_t count = 0;
	for(uint32_t direction = 0; direction < directions; direction++)
		count += grid_neighbour(geometry, region, direction) != NO_REGION;
	return count;
}

bool rewarp_geometry_adjacent(const struct geometry *geometry, uint32_t from, uint32_t to)
{
	if(geometry->shape == SHAPE_COMPLETE)
		return true;
	if(geometry->shape == SHAPE_STAR)
		return (from == 0) != (to == 0);

	for(uint32_t direction = 0; direction < geometry_directions(geometry, from); direction++)
		if(grid_neighbour(geometry, from, direction) == to)
			return true;
	return false;
}

static int64_t shorter_way_round(int64_t offset, int64_t length)
{
	const int64_t direct = labs(offset);
	return direct < length - direct ? direct : length - direct;
}

static int64_t grid_distance(const struct geometry *grid, uint32_t from, uint32_t to)
{
	const int64_t from_row = from / grid->width;
	const int64_t to_row = to / grid->width;
	const int64_t down = to_row - from_row;
	const int64_t across = (int64_t)(to % grid->width) - from % grid->width;

	if(grid->shape == SHAPE_SQUARE)
		return labs(across) + labs(down);
	if(grid->shape == SHAPE_HEXAGON) {
		/* Columns that lean with the rows make two of the three axes of a hexagonal grid. */
		const int64_t leaning = across - (to_row / 2 - from_row / 2);
		return (labs(leaning) + labs(down) + labs(leaning + down)) / 2;
	}
	return shorter_way_round(across, grid->width) + shorter_way_round(down, grid->height);
}

uint32_t rewarp_geometry_step_toward(const struct geometry *geometry, uint32_t from, uint32_t to)
{
	if(rewarp_geometry_adjacent(geometry, from, to))
		return to;
	if(geometry_directions(geometry, from) == 1)
		return geometry_neighbour(geometry, from, 0);

	const int64_t distance = grid_distance(geometry, from, to);
	for(uint32_t direction = 0; direction < geometry_directions(geometry, from); direction++) {
		const uint32_t hop = grid_neighbour(geometry, from, direction);
		if(hop != NO_REGION && grid_distance(geometry, hop, to) < distance)
			return hop;
	}
	return NO_REGION;
}
