/* Runs a program written for the harness as a classic model: one round for each event. With ONE_ROUND_EACH, only
 * the round with an LP's number is an event, so that each meets the engine's first choice of how to save. */
#include <ROOT-Sim.h>
#include <stdio.h>

enum { HEAP_BYTES = 1 << 20 };

unsigned long exercise(unsigned char *heap, unsigned long round);

void ProcessEvent(unsigned me, simtime_t now, int type, void *content, unsigned size, unsigned char *heap)
{
	(void)content, (void)size;
	if(type == INIT) {
		heap = aligned_alloc(4096, HEAP_BYTES);
		for(size_t i = 0; i < HEAP_BYTES; i++)
			heap[i] = (i + me) * 2654435761u >> 13;
		SetState(heap);
	}
#ifdef ONE_ROUND_EACH
	unsigned round = 0;
	while(type == INIT && round < me && exercise(heap, round))
		round++;
	if(type == INIT && round == me)
		ScheduleNewEvent(me, now + 1, 1, NULL, 0);
	if(type != INIT && !exercise(heap, me))
		puts("no rounds are left");
#else
	if(type == INIT || exercise(heap, now))
		ScheduleNewEvent(me, now + 1, 1, NULL, 0);
#endif
}

bool OnGVT(unsigned me, void *state)
{
	(void)me, (void)state;
	return false;
}
