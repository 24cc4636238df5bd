/* Who is next to whom, in the regular shapes that both interfaces offer. It is all arithmetic: no table, no state.
 *
 * Directions are numbered as in the classic interface: east, west, then north and south, or for hexagons north-east,
 * south-west, north-west and south-east. So flipping the lowest bit of a direction reverses it. The hub of a star,
 * region 0, has a direction for each leaf. In a complete graph, direction d leads to region d.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define NO_REGION UINT32_MAX

enum shape { SHAPE_HEXAGON, SHAPE_SQUARE, SHAPE_TORUS, SHAPE_RING, SHAPE_BIDRING, SHAPE_STAR, SHAPE_COMPLETE };

enum { EAST, WEST, MOST_GRID_DIRECTIONS = 6 };

struct geometry {
	enum shape shape;
	uint32_t regions;
	uint32_t width, height; /* a shape that is not a grid is one row */
};

static inline bool shape_is_grid(enum shape shape)
{
	return shape <= SHAPE_TORUS;
}

/* The directions worth trying from a region. At the edge of a grid, some of them lead nowhere. */
static inline uint32_t geometry_directions(const struct geometry *geometry, uint32_t from)
{
	switch(geometry->shape) {
	case SHAPE_HEXAGON:
		return 6;
	case SHAPE_SQUARE:
	case SHAPE_TORUS:
		return 4;
	case SHAPE_RING:
		return 1;
	case SHAPE_BIDRING:
		return 2;
	case SHAPE_STAR:
		return from == 0 ? geometry->regions - 1 : 1;
	default:
		return geometry->regions;
	}
}

/* Brings back a coordinate that has stepped one past either end. */
static inline uint32_t wrap_around(uint32_t coordinate, uint32_t length)
{
	if(coordinate == length)
		return 0;
	return coordinate > length ? length - 1 : coordinate;
}

static inline uint32_t grid_neighbour(const struct geometry *grid, uint32_t from, uint32_t direction)
{
	/* Odd rows of hexagons sit half a cell further east than even ones. */
	static const int8_t column_steps[][MOST_GRID_DIRECTIONS] = {
	    {1, -1, 0, -1, -1, 0}, /* hexagons, even row */
	    {1, -1, 1, 0, 0, 1},   /* hexagons, odd row */
	    {1, -1, 0, 0},         /* the other shapes */
	};
	static const int8_t row_steps[MOST_GRID_DIRECTIONS] = {0, 0, -1, 1, -1, 1};

	const uint32_t row = from / grid->width;
	const uint32_t x = from % grid->width + column_steps[grid->shape == SHAPE_HEXAGON ? row % 2 : 2][direction];
	const uint32_t y = row + row_steps[direction];
	if(x < grid->width && y < grid->height)
		return y * grid->width + x;
	if(grid->shape == SHAPE_HEXAGON || grid->shape == SHAPE_SQUARE)
		return NO_REGION;
	return wrap_around(y, grid->height) * grid->width + wrap_around(x, grid->width);
}

/* Takes any direction, and gives NO_REGION for one that leads nowhere. */
static inline uint32_t geometry_neighbour(const struct geometry *geometry, uint32_t from, uint32_t direction)
{
	if(direction >= geometry_directions(geometry, from))
		return NO_REGION;
	if(geometry->shape == SHAPE_COMPLETE)
		return direction;
	if(geometry->shape == SHAPE_STAR)
		return from == 0 ? direction + 1 : 0;
	return grid_neighbour(geometry, from, direction);
}

/* In a complete graph, a region does not count itself. */
uint32_t rewarp_geometry_count_neighbours(const struct geometry *geometry, uint32_t region);

/* Whether some direction leads from one to the other. */
bool rewarp_geometry_adjacent(const struct geometry *geometry, uint32_t from, uint32_t to);

/* The first hop of a shortest path between two different regions, in constant time. */
uint32_t rewarp_geometry_step_toward(const struct geometry *geometry, uint32_t from, uint32_t to);
