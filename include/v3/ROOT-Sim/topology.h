/* Topologies for ROOT-Sim 3 models. Build one before RootsimRun() and only read it afterwards: all LPs then share it.
 * Random directions are drawn from the calling LP's own stream, and roll back with it.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef uint64_t lp_id_t;

struct topology;

enum topology_geometry {
	TOPOLOGY_HEXAGON = 1,
	TOPOLOGY_SQUARE,
	TOPOLOGY_TORUS,
	TOPOLOGY_RING,
	TOPOLOGY_BIDRING,
	TOPOLOGY_STAR,
	TOPOLOGY_FCMESH, /* complete */
	TOPOLOGY_GRAPH   /* has the links that the model adds */
};

/* Hexagons have no north or south. Stars, meshes and graphs have only DIRECTION_RANDOM. */
enum topology_direction {
	DIRECTION_E,
	DIRECTION_W,
	DIRECTION_N,
	DIRECTION_S,
	DIRECTION_NE,
	DIRECTION_SW,
	DIRECTION_NW,
	DIRECTION_SE,
	DIRECTION_RANDOM
};

#define INVALID_DIRECTION UINT64_MAX

/* Hexagons, squares and tori take a height and a width, the others a number of regions. Gives NULL on an error. */
#define InitializeTopology(geometry, ...)                                                                              \
	vInitializeTopology(geometry, REWARP_FIFTH_ARGUMENT(__VA_ARGS__, 4, 3, 2, 1, 0), __VA_ARGS__)
#define REWARP_FIFTH_ARGUMENT(a, b, c, d, fifth, ...) fifth

/* The `argc` further arguments are of type unsigned. */
struct topology *vInitializeTopology(enum topology_geometry geometry, int argc, ...);
void ReleaseTopology(struct topology *topology);

lp_id_t CountRegions(struct topology *topology);
/* The number of neighbours that `from` really has. */
lp_id_t CountDirections(struct topology *topology, lp_id_t from);
/* The neighbour, or INVALID_DIRECTION. DIRECTION_RANDOM is uniform, or in a graph follows the links' probabilities. */
lp_id_t GetReceiver(struct topology *topology, lp_id_t from, enum topology_direction direction);
/* `receivers` must have room for CountDirections() ids. */
void GetAllReceivers(struct topology *topology, lp_id_t from, lp_id_t *receivers);
bool IsNeighbor(struct topology *topology, lp_id_t from, lp_id_t to);

/* The rest is for graphs. With another geometry, each function fails with false, 0 or NULL. */

/* Adds or updates a directed link. The probability must lie between 0 and 1. */
bool AddTopologyLink(struct topology *topology, lp_id_t from, lp_id_t to, double probability);
/* Makes the links out of each node equally likely. */
bool NormalizeLinkProbabilities(struct topology *topology);
/* The nodes that link to a node, in ascending order. */
lp_id_t CountSources(struct topology *topology, lp_id_t me);
void GetAllSources(struct topology *topology, lp_id_t to, lp_id_t *sources);
/* One pointer of the model's for each link that exists. */
bool SetTopologyLinkData(struct topology *topology, lp_id_t from, lp_id_t to, void *data);
void *GetTopologyLinkData(struct topology *topology, lp_id_t from, lp_id_t to);

#ifdef __cplusplus
}
#endif
