/* The plainest engine for the workloads that the floor cannot run: a binary heap, with ties in the order of sending. */
#include <ROOT-Sim.h>
#include <string.h>

struct message {
	simtime_t time;
	uint64_t number;
	lp_id_t receiver;
	unsigned type, size;
	void *payload;
};

static struct simulation_configuration setup;
static struct message *heap;
static size_t count, capacity;
static uint64_t sent;
static void **states;
static lp_id_t running;

static bool precedes(const struct message *a, const struct message *b)
{
	return a->time < b->time || (a->time == b->time && a->number < b->number);
}

static void *checked(void *block)
{
	if(!block)
		abort();
	return block;
}

void ScheduleNewEvent(lp_id_t to, simtime_t at, unsigned type, const void *payload, unsigned size)
{
	const struct message message = {at,   sent++, to,
	                                type, size,   size ? memcpy(checked(malloc(size)), payload, size) : NULL};
	if(count == capacity)
		heap = checked(realloc(heap, (capacity = 2 * capacity + 1) * sizeof *heap));
	size_t hole = count++;
	for(; hole && precedes(&message, &heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
		heap[hole] = heap[(hole - 1) / 2];
	heap[hole] = message;
}

static struct message take_earliest(void)
{
	const struct message earliest = heap[0], last = heap[--count];
	size_t hole = 0;
	for(size_t child; (child = 2 * hole + 1) < count; hole = child) {
		child += child + 1 < count && precedes(&heap[child + 1], &heap[child]);
		if(!precedes(&heap[child], &last))
			break;
		heap[hole] = heap[child];
	}
	heap[hole] = last;
	return earliest;
}

void SetState(void *state)
{
	states[running] = state;
}

int RootsimInit(const struct simulation_configuration *configuration)
{
	setup = *configuration;
	states = checked(calloc(setup.lps, sizeof *states));
	return 0;
}

int RootsimRun(void)
{
	for(running = 0; running < setup.lps; running++)
		setup.dispatcher(running, 0, LP_INIT, NULL, 0, NULL);
	while(count) {
		const struct message message = take_earliest();
		running = message.receiver;
		setup.dispatcher(running, message.time, message.type, message.payload, message.size, states[running]);
		free(message.payload); /* NOLINT(clang-analyzer-unix.Malloc): each message is taken once */
	}
	for(running = 0; running < setup.lps; running++)
		setup.dispatcher(running, 0, LP_FINI, NULL, 0, states[running]);
	return 0;
}
