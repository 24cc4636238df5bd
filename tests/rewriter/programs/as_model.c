/* Runs a program written for the harness as a classic model: one round for each event. */
#include <ROOT-Sim.h>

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
	if(type == INIT || exercise(heap, now))
		ScheduleNewEvent(me, now + 1, 1, NULL, 0);
}

bool OnGVT(unsigned me, void *state)
{
	(void)me, (void)state;
	return false;
}
