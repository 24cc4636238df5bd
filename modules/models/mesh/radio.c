#include "radio.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

/* An IEEE 802.11a channel among slowly moving reflectors. */
enum { SUBCARRIERS = 48 };
static const double subcarrier_spacing = 312.5e3;
static const double delay_spread = 100e-9;
static const double most_doppler_shift = 20;
static const double signal_to_noise_at_one_step = 100;

struct site sites[MOST_NODES];

static int squared_distance(const struct site *a, const struct site *b)
{
	return (a->x - b->x) * (a->x - b->x) + (a->y - b->y) * (a->y - b->y);
}

static void fill_disc(unsigned count)
{
	unsigned placed = 0;
	for(int squared_radius = 0; placed < count; squared_radius++) {
		const int reach = (int)sqrt(squared_radius);
		for(int y = -reach; y <= reach; y++)
			for(int x = -reach; x <= reach; x++)
				if(x * x + y * y == squared_radius && placed < count)
					sites[placed++] = (struct site){.x = x, .y = y};
	}
}

static int colour_of(const struct site *site)
{
	return 2 * abs((site->x + site->y) % 2) + abs(site->x % 2);
}

/* Nearly all of the work is in the receptions of a broadcast, and nodes with near ids share a worker. So the ids go by
 * the colours of a chessboard, which spreads each node's neighbours over the workers. */
static int compare_sites(const void *first, const void *second)
{
	const struct site *a = first, *b = second;
	if(colour_of(a) != colour_of(b))
		return colour_of(a) - colour_of(b);
	return a->y != b->y ? a->y - b->y : a->x - b->x;
}

void place_nodes(unsigned count)
{
	fill_disc(count);
	qsort(sites, count, sizeof *sites, compare_sites);
	for(struct site *site = sites; site < sites + count; site++)
		for(unsigned other = 0; other < count; other++)
			if(&sites[other] != site && squared_distance(site, &sites[other]) <= 2)
				site->neighbours[site->neighbour_count++] = other;
}

unsigned next_hop(unsigned from, unsigned to)
{
	unsigned best = from;
	for(unsigned i = 0; i < sites[from].neighbour_count; i++) {
		const unsigned neighbour = sites[from].neighbours[i];
		if(squared_distance(&sites[neighbour], &sites[to]) < squared_distance(&sites[best], &sites[to]))
			best = neighbour;
	}
	return best;
}

/* The reflectors of a link are a fixed function of its two ends, so they need no state. */
static double next_fraction(uint64_t *link)
{
	*link = *link * 6364136223846793005 + 1442695040888963407;
	return ((double)((*link ^ *link << 21) >> 40) + 0.5) * 0x1p-24;
}

/* Clarke's model: the sum of echoes, each with its own phase, Doppler shift and delay. */
double link_capacity(unsigned sender, unsigned receiver, double now, unsigned paths)
{
	double real[SUBCARRIERS] = {0}, imaginary[SUBCARRIERS] = {0};
	uint64_t link = sender < receiver ? sender * MOST_NODES + receiver : receiver * MOST_NODES + sender;
	for(unsigned path = 0; path < paths; path++) {
		const double doppler_shift = most_doppler_shift * cos(2 * M_PI * next_fraction(&link));
		const double delay = -delay_spread * log(next_fraction(&link));
		const double turns = next_fraction(&link) + fmod(doppler_shift * now, 1);
		for(unsigned subcarrier = 0; subcarrier < SUBCARRIERS; subcarrier++) {
			const double phase = 2 * M_PI * (turns - subcarrier * subcarrier_spacing * delay);
			real[subcarrier] += cos(phase);
			imaginary[subcarrier] += sin(phase);
		}
	}

	const double path_loss = pow(squared_distance(&sites[sender], &sites[receiver]), 1.5);
	double capacity = 0;
	for(unsigned subcarrier = 0; subcarrier < SUBCARRIERS; subcarrier++) {
		const double gain =
		    (real[subcarrier] * real[subcarrier] + imaginary[subcarrier] * imaginary[subcarrier]) / paths;
		capacity += log2(1 + signal_to_noise_at_one_step * gain / path_loss);
	}
	return capacity / SUBCARRIERS;
}
