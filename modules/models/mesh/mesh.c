/* A wireless mesh, after the paper on probabilistic synchronisation. Node n has an application, LP 2n, and a network
 * stack, LP 2n + 1. A request travels hop by hop to a random node, and its reply travels back. Every hop is a
 * broadcast, and each node in range works out the fading of the frame, which is where the time goes.
 *
 * Times are in seconds. No event reaches another LP in less than 0.0001, the model's lookahead.
 */
#include "../options.h"
#include "radio.h"

#include <ROOT-Sim.h>
#include <rewarp.h>

enum { GENERATE = 1, FROM_APPLICATION, TRANSMIT, FRAME, FROM_NETWORK };

enum { REQUESTS, REPLIES, TRANSMISSIONS, RECEPTIONS, FADED, COLLIDED, COUNTERS };

static const double layer_delay = 0.00011;
static const double airtime = 0.001;
static const double mean_backoff = 0.0005;
static const double needed_capacity = 3;

struct packet {
	unsigned source, destination;
	unsigned sender, next_hop;
	bool is_reply;
	simtime_t request_time;
};

/* Both LPs of a node have one, and each uses its part. */
struct layer {
	unsigned long counters[COUNTERS];
	double round_trips;    /* their summed time */
	simtime_t heard_until; /* the end of the last frame in range */
	simtime_t sending_until;
};

static double packet_rate = 10;
static unsigned paths = 20;

enum { OPTION_PACKET_RATE = FIRST_OPTION, OPTION_PATHS, OPTION_REQUESTS };

static const struct argp_option options[] = {
    {"packet-rate", OPTION_PACKET_RATE, "R", 0, "Requests a second in the whole network (10)", 0},
    {"paths", OPTION_PATHS, "N", 0, "Echoes in each link, which sets the cost of a reception (20)", 0},
    {"requests", OPTION_REQUESTS, "N", 0, "End when so many requests are to be expected (2000)", 0},
    {0},
};

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
	if(key == ARGP_KEY_END) {
		read_real(state, OPTION_PACKET_RATE, &packet_rate, 1e-6, 1e6);
		read_count(state, OPTION_PATHS, &paths, 1, 100000);
		unsigned requests = 2000;
		read_count(state, OPTION_REQUESTS, &requests, 1, 1000000000);
		rewarp_set_defaults(2 * 57, requests / packet_rate);
	}
	if(key == ARGP_KEY_SUCCESS) {
		if(n_prc_tot % 2 || n_prc_tot < 4 || n_prc_tot > 2 * MOST_NODES)
			reject_options(state, "each node has two LPs, so --lp must be even, from 4 to %d",
			               2 * MOST_NODES);
		place_nodes(n_prc_tot / 2);
	}
	return remember_option(key, argument);
}

struct argp model_argp = {.options = options, .parser = parse_option};

static unsigned application_of(unsigned node)
{
	return 2 * node;
}

static unsigned network_of(unsigned node)
{
	return 2 * node + 1;
}

static void send_packet(unsigned lp, simtime_t time, unsigned type, struct packet packet)
{
	ScheduleNewEvent(lp, time, type, &packet, sizeof packet);
}

static void schedule_request(unsigned node, simtime_t now)
{
	ScheduleNewEvent(application_of(node), now + Expent(n_prc_tot / 2.0 / packet_rate), GENERATE, NULL, 0);
}

static void generate(unsigned node, simtime_t now, struct layer *application)
{
	const unsigned other = RandomRange(0, (int)(n_prc_tot / 2) - 2);
	const struct packet request = {.source = node, .destination = other + (other >= node), .request_time = now};
	send_packet(network_of(node), now + layer_delay, FROM_APPLICATION, request);
	application->counters[REQUESTS]++;
	schedule_request(node, now);
}

static void consume(unsigned node, simtime_t now, struct packet packet, struct layer *application)
{
	if(packet.is_reply) {
		application->counters[REPLIES]++;
		application->round_trips += now - packet.request_time;
		return;
	}
	packet.destination = packet.source;
	packet.source = node;
	packet.is_reply = true;
	send_packet(network_of(node), now + layer_delay, FROM_APPLICATION, packet);
}

static void enqueue(unsigned node, simtime_t now, struct packet packet, struct layer *network)
{
	const simtime_t start = (now > network->sending_until ? now : network->sending_until) + Expent(mean_backoff);
	network->sending_until = start + airtime;
	packet.sender = node;
	packet.next_hop = next_hop(node, packet.destination);
	send_packet(network_of(node), start, TRANSMIT, packet);
}

static void transmit(unsigned node, simtime_t now, struct packet packet, struct layer *network)
{
	network->counters[TRANSMISSIONS]++;
	for(unsigned i = 0; i < sites[node].neighbour_count; i++)
		send_packet(network_of(sites[node].neighbours[i]), now + airtime, FRAME, packet);
}

/* The event marks the end of the frame. Of two frames that overlap, the radio stays locked on the first. */
static void receive(unsigned node, simtime_t now, struct packet packet, struct layer *network)
{
	const bool collided = now < network->heard_until + airtime;
	const bool faded = link_capacity(packet.sender, node, now, paths) < needed_capacity;
	network->heard_until = now;
	network->counters[RECEPTIONS]++;
	network->counters[COLLIDED] += collided;
	network->counters[FADED] += faded;

	if(collided || faded || packet.next_hop != node)
		return;
	if(packet.destination == node)
		send_packet(application_of(node), now + layer_delay, FROM_NETWORK, packet);
	else
		enqueue(node, now, packet, network);
}

void ProcessEvent(unsigned me, simtime_t now, int type, const struct packet *packet, unsigned size, struct layer *layer)
{
	(void)size;
	const unsigned node = me / 2;
	switch(type) {
	case INIT:
		SetState(calloc(1, sizeof *layer));
		if(me == application_of(node))
			schedule_request(node, now);
		break;
	case GENERATE:
		generate(node, now, layer);
		break;
	case FROM_APPLICATION:
		enqueue(node, now, *packet, layer);
		break;
	case TRANSMIT:
		transmit(node, now, *packet, layer);
		break;
	case FRAME:
		receive(node, now, *packet, layer);
		break;
	case FROM_NETWORK:
		consume(node, now, *packet, layer);
		break;
	}
}

bool OnGVT(unsigned me, const struct layer *layer)
{
	static const char *const labels[COUNTERS] = {"requests",   "replies",          "transmissions",
	                                             "receptions", "faded receptions", "collided receptions"};
	if(!rewarp_run_is_ending())
		return false;

	double totals[COUNTERS];
	for(unsigned i = 0; i < COUNTERS; i++)
		totals[i] = rewarp_total(i, (double)layer->counters[i]);
	const double round_trips = rewarp_total(COUNTERS, layer->round_trips);
	if(me == n_prc_tot - 1) {
		for(unsigned i = 0; i < COUNTERS; i++)
			printf("%s: %.0f\n", labels[i], totals[i]);
		printf("mean round trip (ms): %.6f\n", totals[REPLIES] > 0 ? 1000 * round_trips / totals[REPLIES] : 0);
	}
	return true;
}
