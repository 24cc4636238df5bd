/* Prints the speedup that a classic model's critical path allows, with a core for each LP and no overhead. An event can
 * start when its sender's event and its LP's last one have finished.
 *
 * Compile the model and this file with -DProcessEvent=measured_handler -DScheduleNewEvent=measured_send, and run it
 * with --sequential.
 */
#undef ProcessEvent
#undef ScheduleNewEvent

#include <ROOT-Sim.h>
#include <math.h>
#include <stddef.h>
#include <time.h>

enum { MOST_LPS = 1 << 16, MOST_EVENTS = 1 << 24, LARGEST_PAYLOAD = 1024 };

struct envelope {
	size_t parent;
	_Alignas(16) char payload[LARGEST_PAYLOAD];
};

void measured_handler(unsigned me, simtime_t now, int type, void *payload, unsigned size, void *state);

static double lp_finished[MOST_LPS], event_finished[MOST_EVENTS], work, path;
static size_t events;

static double seconds(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void measured_send(unsigned receiver, simtime_t time, unsigned type, void *payload, unsigned size)
{
	if(size > LARGEST_PAYLOAD || receiver >= MOST_LPS || events >= MOST_EVENTS - 1)
		abort();
	struct envelope envelope;
	envelope.parent = events;
	if(size)
		memcpy(envelope.payload, payload, size);
	ScheduleNewEvent(receiver, time, type, &envelope, offsetof(struct envelope, payload) + size);
}

void ProcessEvent(unsigned me, simtime_t now, int type, struct envelope *envelope, unsigned size, void *state)
{
	if(type == INIT) {
		measured_handler(me, now, type, NULL, 0, state);
		return;
	}
	events++;
	const double start = seconds();
	measured_handler(me, now, type, envelope->payload, size - offsetof(struct envelope, payload), state);
	const double duration = seconds() - start;
	lp_finished[me] = event_finished[events] = fmax(lp_finished[me], event_finished[envelope->parent]) + duration;
	path = fmax(path, lp_finished[me]);
	work += duration;
}

__attribute__((destructor)) static void report(void)
{
	printf("the critical path allows a speedup of %.1f\n", work / path);
}
