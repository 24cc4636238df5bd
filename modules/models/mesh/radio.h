/* Where the nodes stand, and the OFDM channel between them. Nothing here changes once the nodes are placed. */
#pragma once

enum { MOST_NODES = 2048, MOST_NEIGHBOURS = 8 };

struct site {
	int x, y;
	unsigned neighbour_count;
	unsigned neighbours[MOST_NEIGHBOURS]; /* the nodes in radio range */
};

extern struct site sites[MOST_NODES];

/* Puts the nodes on the points of a square lattice that are nearest to its centre. 57 make a full disc. */
void place_nodes(unsigned count);

/* The neighbour of `from` that is nearest to `to`. On a disc it is always nearer than `from`. */
unsigned next_hop(unsigned from, unsigned to);

/* What the link can carry at that time, in bits for each symbol and subcarrier. The cost grows with `paths`. */
double link_capacity(unsigned sender, unsigned receiver, double now, unsigned paths);
