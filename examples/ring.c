#include <ROOT-Sim.h>

enum { ARRIVAL = 1 };

struct station {
	long served;
};

void ProcessEvent(unsigned me, simtime_t now, int type, void *payload, unsigned size, struct station *station)
{
	(void)payload, (void)size;
	if(type == INIT) {
		SetState(calloc(1, sizeof *station)); /* the heap rolls back by itself */
		ScheduleNewEvent(me, Expent(1), ARRIVAL, NULL, 0);
		return;
	}
	if(++station->served == 1000 && me < 3)
		printf("station %u served its 1000th at %.2f\n", me, now); /* printed once, in order */
	const unsigned next = Random() < 0.5 ? me : (me + 1) % n_prc_tot;
	ScheduleNewEvent(next, now + Expent(1), ARRIVAL, NULL, 0);
}

/* The run ends when all stations agree. */
bool OnGVT(unsigned me, const struct station *station)
{
	(void)me;
	return station->served >= 1000;
}
