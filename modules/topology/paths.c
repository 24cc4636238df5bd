/* An open map needs only arithmetic. Any other gets Dijkstra's search, which stops at the destination. */
#include "topology/paths.h"

#include "library/allocation.h"
#include "topology/map.h"

/* A search of up to this many regions works on the stack, where it adds nothing to the LP's logs. */
enum { MOST_REGIONS_ON_STACK = 4096 };

/* Entry i holds what is known of region i, and also place i of the frontier, a binary heap. */
struct entry {
	double cost;
	uint32_t hops; /* 0 for the source and for regions not reached yet */
	uint32_t previous;
	uint32_t place;
	uint32_t occupant;
};

struct search {
	struct entry *entries;
	uint32_t frontier_size;
	uint32_t source;
};

struct route {
	double cost;
	uint32_t first_hop;
};

static bool is_better(const struct entry *a, const struct entry *b)
{
	return a->cost != b->cost ? a->cost < b->cost : a->hops < b->hops;
}

static void put(struct entry *entries, uint32_t place, uint32_t region)
{
	entries[place].occupant = region;
	entries[region].place = place;
}

static void sift_up(struct entry *entries, uint32_t place, uint32_t region)
{
	while(place > 0) {
		const uint32_t parent = entries[(place - 1) / 2].occupant;
		if(!is_better(&entries[region], &entries[parent]))
			break;
		put(entries, place, parent);
		place = (place - 1) / 2;
	}
	put(entries, place, region);
}

/* The hole at the top sinks to a leaf, and the last region of the frontier rises from there. */
static uint32_t take_nearest(struct search *search)
{
	struct entry *entries = search->entries;
	const uint32_t nearest = entries[0].occupant;
	const uint32_t size = --search->frontier_size;
	uint32_t hole = 0;
	for(uint32_t child = 1; child < size; hole = child, child = 2 * child + 1) {
		if(child + 1 < size &&
		   is_better(&entries[entries[child + 1].occupant], &entries[entries[child].occupant]))
			child++;
		put(entries, hole, entries[child].occupant);
	}
	sift_up(entries, hole, entries[size].occupant);
	return nearest;
}

static double hop_cost(uint32_t from, uint32_t direction, uint32_t to)
{
	if(rewarp_map.type == TOPOLOGY_COSTS)
		return rewarp_map_value(from, direction);
	return map_is_blocked(to) ? IMPASSABLE : 1;
}

static void relax(struct search *search, uint32_t from, uint32_t direction)
{
	const uint32_t to = geometry_neighbour(&rewarp_map.geometry, from, direction);
	if(to == NO_REGION || to == search->source)
		return;

	struct entry *known = &search->entries[to];
	struct entry found = *known;
	found.cost = search->entries[from].cost + hop_cost(from, direction, to);
	found.hops = search->entries[from].hops + 1;
	found.previous = from;
	if(found.cost >= IMPASSABLE || (known->hops > 0 && !is_better(&found, known)))
		return;

	const uint32_t place = known->hops > 0 ? known->place : search->frontier_size++;
	*known = found;
	sift_up(search->entries, place, to);
}

static bool reach(struct search *search, uint32_t destination)
{
	for(uint32_t region = search->source; region != destination; region = take_nearest(search)) {
		for(uint32_t direction = 0; direction < geometry_directions(&rewarp_map.geometry, region); direction++)
			relax(search, region, direction);
		if(search->frontier_size == 0)
			return false;
	}
	return true;
}

/* The entries must be zeros. The path may be NULL. */
static struct route search_in(struct entry *entries, uint32_t source, uint32_t destination, unsigned *path)
{
	struct search search = {.entries = entries, .source = source};
	if(map_is_blocked(source) || map_is_blocked(destination) || !reach(&search, destination))
		return (struct route){.cost = -1, .first_hop = NO_REGION};

	struct route route = {.cost = entries[destination].cost, .first_hop = destination};
	for(uint32_t region = destination; region != source; region = entries[region].previous) {
		route.first_hop = region;
		if(path)
			path[entries[region].hops - 1] = region;
	}
	return route;
}

static struct route search_map(uint32_t source, uint32_t destination, unsigned *path)
{
	const uint32_t regions = rewarp_map.geometry.regions;
	if(regions <= MOST_REGIONS_ON_STACK) {
		struct entry entries[regions];
		memset(entries, 0, sizeof entries);
		return search_in(entries, source, destination, path);
	}
	struct entry *entries = allocate_zeros(regions * sizeof *entries);
	const struct route route = search_in(entries, source, destination, path);
	free(entries);
	return route;
}

uint32_t rewarp_path_first_hop(uint32_t source, uint32_t destination)
{
	if(map_is_pristine())
		return rewarp_geometry_step_toward(&rewarp_map.geometry, source, destination);
	if(rewarp_map.type == TOPOLOGY_OBSTACLES && rewarp_geometry_adjacent(&rewarp_map.geometry, source, destination))
		return map_is_blocked(source) || map_is_blocked(destination) ? NO_REGION : destination;
	return search_map(source, destination, NULL).first_hop;
}

double rewarp_path_find(uint32_t source, uint32_t destination, unsigned *path)
{
	if(!map_is_pristine())
		return search_map(source, destination, path).cost;

	uint32_t hops = 0;
	for(uint32_t region = source; region != destination; path[hops++] = region)
		region = rewarp_geometry_step_toward(&rewarp_map.geometry, region, destination);
	return hops;
}
