/* The topology library of version 3: the regular shapes, and graphs whose links the model adds one by one. */
#include "library/allocation.h"
#include "library/linking.h"
#include "random/uniform.h"
#include "topology/geometry.h"

#include <ROOT-Sim/topology.h>
#include <stdarg.h>
#include <stdio.h>

struct link {
	uint32_t to;
	double probability;
	void *data;
};

struct node {
	struct link *links; /* in order of insertion */
	uint32_t *sources;  /* ascending */
	uint32_t link_count, source_count;
};

struct topology {
	struct geometry geometry; /* of a graph, only the number of regions applies */
	struct node *nodes;       /* NULL unless it is a graph */
};

static const enum shape shapes[] = {
    [TOPOLOGY_HEXAGON] = SHAPE_HEXAGON, [TOPOLOGY_SQUARE] = SHAPE_SQUARE,   [TOPOLOGY_TORUS] = SHAPE_TORUS,
    [TOPOLOGY_RING] = SHAPE_RING,       [TOPOLOGY_BIDRING] = SHAPE_BIDRING, [TOPOLOGY_STAR] = SHAPE_STAR,
    [TOPOLOGY_FCMESH] = SHAPE_COMPLETE, [TOPOLOGY_GRAPH] = SHAPE_COMPLETE,
};

static struct topology *refuse(const char *cause)
{
	fprintf(stderr, "InitializeTopology: %s\n", cause);
	return NULL;
}

MODEL_API struct topology *vInitializeTopology(enum topology_geometry geometry, int argc, ...)
{
	if(geometry < TOPOLOGY_HEXAGON || geometry > TOPOLOGY_GRAPH)
		return refuse("there is no such geometry");
	const bool is_grid = shape_is_grid(shapes[geometry]);
	if(argc != (is_grid ? 2 : 1))
		return refuse(is_grid ? "a grid takes a height and a width"
		                      : "this geometry takes a number of regions");

	va_list arguments;
	va_start(arguments, argc);
	const uint32_t height = is_grid ? va_arg(arguments, unsigned) : 1;
	const uint32_t width = va_arg(arguments, unsigned);
	va_end(arguments);
	const uint64_t regions = (uint64_t)height * width;
	if(regions == 0 || regions >= NO_REGION)
		return refuse("there must be from 1 to 4294967294 regions");

	struct topology *topology = allocate_zeros(sizeof *topology);
	topology->geometry = (struct geometry){shapes[geometry], regions, width, height};
	if(geometry == TOPOLOGY_GRAPH)
		topology->nodes = allocate_zeros(regions * sizeof *topology->nodes);
	return topology;
}

MODEL_API void ReleaseTopology(struct topology *topology)
{
	if(!topology)
		return;
	for(uint32_t i = 0; topology->nodes && i < topology->geometry.regions; i++) {
		free(topology->nodes[i].links);
		free(topology->nodes[i].sources);
	}
	free(topology->nodes);
	free(topology);
}

static struct node *find_node(const struct topology *topology, lp_id_t id)
{
	return topology->nodes && id < topology->geometry.regions ? &topology->nodes[id] : NULL;
}

static struct link *find_link(const struct topology *topology, lp_id_t from, lp_id_t to)
{
	const struct node *node = find_node(topology, from);
	for(uint32_t i = 0; node && i < node->link_count; i++)
		if(node->links[i].to == to)
			return &node->links[i];
	return NULL;
}

static uint32_t random_link(const struct node *node)
{
	double total = 0;
	for(uint32_t i = 0; i < node->link_count; i++)
		total += node->links[i].probability;

	/* If rounding leaves something over at the end, the last possible link takes it. */
	double remaining = total * uniform_fraction(rewarp_lp_random());
	uint32_t chosen = NO_REGION;
	for(uint32_t i = 0; i < node->link_count && remaining >= 0; i++) {
		if(node->links[i].probability > 0)
			chosen = node->links[i].to;
		remaining -= node->links[i].probability;
	}
	return chosen;
}

static uint32_t random_neighbour(const struct geometry *geometry, uint32_t from)
{
	/* A lone region has no neighbour, unless the shape wraps around to it. */
	if(geometry->regions == 1 && rewarp_geometry_count_neighbours(geometry, from) == 0)
		return NO_REGION;
	if(geometry->shape == SHAPE_COMPLETE) {
		const uint32_t other = uniform_below(rewarp_lp_random(), geometry->regions - 1);
		return other + (other >= from);
	}
	for(;;) {
		const uint32_t direction = uniform_below(rewarp_lp_random(), geometry_directions(geometry, from));
		const uint32_t neighbour = geometry_neighbour(geometry, from, direction);
		if(neighbour != NO_REGION)
			return neighbour;
	}
}

static uint32_t compass_neighbour(const struct geometry *geometry, uint32_t from, enum topology_direction direction)
{
	if(geometry->shape == SHAPE_STAR || geometry->shape == SHAPE_COMPLETE)
		return NO_REGION;
	if(geometry->shape != SHAPE_HEXAGON || direction <= DIRECTION_W)
		return geometry_neighbour(geometry, from, direction);
	/* The geometry numbers the diagonals of a hexagon from where north would be. */
	if(direction < DIRECTION_NE)
		return NO_REGION;
	return geometry_neighbour(geometry, from, direction - DIRECTION_NE + DIRECTION_N);
}

MODEL_API lp_id_t CountRegions(struct topology *topology)
{
	return topology->geometry.regions;
}

MODEL_API lp_id_t CountDirections(struct topology *topology, lp_id_t from)
{
	if(from >= topology->geometry.regions)
		return 0;
	if(topology->nodes)
		return topology->nodes[from].link_count;
	return rewarp_geometry_count_neighbours(&topology->geometry, from);
}

MODEL_API lp_id_t GetReceiver(struct topology *topology, lp_id_t from, enum topology_direction direction)
{
	if(from >= topology->geometry.regions)
		return INVALID_DIRECTION;

	uint32_t receiver;
	if(direction != DIRECTION_RANDOM)
		receiver = compass_neighbour(&topology->geometry, from, direction);
	else if(topology->nodes)
		receiver = random_link(&topology->nodes[from]);
	else
		receiver = random_neighbour(&topology->geometry, from);
	return receiver == NO_REGION ? INVALID_DIRECTION : receiver;
}

MODEL_API void GetAllReceivers(struct topology *topology, lp_id_t from, lp_id_t *receivers)
{
	static const enum topology_direction order[] = {DIRECTION_E,  DIRECTION_W,  DIRECTION_N,  DIRECTION_S,
	                                                DIRECTION_NE, DIRECTION_NW, DIRECTION_SE, DIRECTION_SW};
	if(from >= topology->geometry.regions)
		return;

	const struct node *node = find_node(topology, from);
	for(uint32_t i = 0; node && i < node->link_count; i++)
		*receivers++ = node->links[i].to;
	for(size_t i = 0; i < COUNT_OF(order); i++) {
		const uint32_t neighbour = compass_neighbour(&topology->geometry, from, order[i]);
		if(neighbour != NO_REGION)
			*receivers++ = neighbour;
	}
}

MODEL_API bool IsNeighbor(struct topology *topology, lp_id_t from, lp_id_t to)
{
	if(from >= topology->geometry.regions || to >= topology->geometry.regions)
		return false;
	if(topology->nodes)
		return find_link(topology, from, to) != NULL;
	return rewarp_geometry_adjacent(&topology->geometry, from, to);
}

/* Makes room for one more element in an array whose capacity is the least power of two that holds its count. */
static void *with_room(void *array, uint32_t count, size_t element_size)
{
	if(count & (count - 1))
		return array;
	return reallocate(array, (count ? 2 * (size_t)count : 1) * element_size);
}

static void add_source(struct node *node, uint32_t source)
{
	node->sources = with_room(node->sources, node->source_count, sizeof *node->sources);
	uint32_t place = node->source_count++;
	for(; place > 0 && node->sources[place - 1] > source; place--)
		node->sources[place] = node->sources[place - 1];
	node->sources[place] = source;
}

MODEL_API bool AddTopologyLink(struct topology *topology, lp_id_t from, lp_id_t to, double probability)
{
	struct node *source = find_node(topology, from);
	struct node *target = find_node(topology, to);
	if(!source || !target || !(probability >= 0 && probability <= 1))
		return false;

	struct link *link = find_link(topology, from, to);
	if(link) {
		link->probability = probability;
		return true;
	}
	source->links = with_room(source->links, source->link_count, sizeof *source->links);
	source->links[source->link_count++] = (struct link){.to = to, .probability = probability};
	add_source(target, from);
	return true;
}

MODEL_API bool NormalizeLinkProbabilities(struct topology *topology)
{
	if(!topology->nodes)
		return false;
	for(struct node *node = topology->nodes; node < topology->nodes + topology->geometry.regions; node++)
		for(uint32_t i = 0; i < node->link_count; i++)
			node->links[i].probability = 1.0 / node->link_count;
	return true;
}

MODEL_API lp_id_t CountSources(struct topology *topology, lp_id_t me)
{
	const struct node *node = find_node(topology, me);
	return node ? node->source_count : 0;
}

MODEL_API void GetAllSources(struct topology *topology, lp_id_t to, lp_id_t *sources)
{
	const struct node *node = find_node(topology, to);
	for(uint32_t i = 0; node && i < node->source_count; i++)
		sources[i] = node->sources[i];
}

MODEL_API bool SetTopologyLinkData(struct topology *topology, lp_id_t from, lp_id_t to, void *data)
{
	struct link *link = find_link(topology, from, to);
	if(link)
		link->data = data;
	return link != NULL;
}

MODEL_API void *GetTopologyLinkData(struct topology *topology, lp_id_t from, lp_id_t to)
{
	const struct link *link = find_link(topology, from, to);
	return link ? link->data : NULL;
}
