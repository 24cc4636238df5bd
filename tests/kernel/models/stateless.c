/* LPs that keep no state in their heaps, and pass large packets. So a heap is first too large to copy, then empty once
 * its packets travel, and tiny from time 50 on. */
#include <ROOT-Sim.h>

enum { TICK = 1, PACKET, LPS = 16 };

struct packet {
	int hops;
	char data[2000];
};

static void forward(struct packet *packet, double now)
{
	const int next = RandomRange(0, LPS - 1);
	if(++packet->hops < 3 || next >= 4) {
		ScheduleNewEvent(next, now + Expent(1), PACKET, &packet, sizeof packet);
		return;
	}
	printf("%.3f: %d hops\n", now, packet->hops);
	free(packet);
}

void ProcessEvent(unsigned me, simtime_t now, int type, struct packet **payload, unsigned size, void *state)
{
	(void)me, (void)size, (void)state;
	if(now > 50) {
		char *volatile name = malloc(16);
		free(name);
	}
	if(type == PACKET || type == INIT || Random() < 0.25)
		forward(type == PACKET ? *payload : calloc(1, sizeof **payload), now);
	if(type != PACKET) {
		const int next = RandomRange(0, LPS - 1);
		ScheduleNewEvent(next, now + Expent(1), TICK, NULL, 0);
	}
}

bool OnGVT(unsigned me, const void *state)
{
	(void)me, (void)state;
	return false;
}
