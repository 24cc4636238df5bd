/* LP 1 writes offset 800 of a block at time 5: in `hidden_store`, or with OUTSIDER through a shared library. */
#include <ROOT-Sim.h>

void outsider_write(long *place, long value);

__attribute__((noinline)) void hidden_store(long *place, long value)
{
	*place = value;
}

void ProcessEvent(unsigned me, simtime_t now, int type, void *payload, unsigned size, long *state)
{
	(void)payload, (void)size;
	if(type == INIT)
		SetState(malloc(2000));
	else if(me == 1 && now == 5)
		(getenv("OUTSIDER") ? outsider_write(state + 100, 7) : hidden_store(state + 100, 7));
	ScheduleNewEvent(me, now + 1, 9, NULL, 0);
}

bool OnGVT(unsigned me, const long *state)
{
	(void)me, (void)state;
	return false;
}
