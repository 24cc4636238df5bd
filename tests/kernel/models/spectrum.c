/* Each event adds to a thousand reals. */
#include <ROOT-Sim.h>
#include <rewarp.h>

#include <stdio.h>

enum { BINS = 1000 };

static double spectrum[BINS];

void ProcessEvent(unsigned me, simtime_t now, int type, void *payload, unsigned size, void *state)
{
	(void)payload, (void)size, (void)state;
	const double weight = Random();
	for(int i = 0; type != INIT && i < BINS; i++)
		spectrum[i] += weight * (i + 1);
	ScheduleNewEvent(me, now + Expent(1), 1, NULL, 0);
}

bool OnGVT(unsigned me, const void *state)
{
	(void)state;
	if(rewarp_run_is_ending())
		printf("%a\n", spectrum[me]);
	return false;
}
