/* The plainest simulator: an unsorted array, searched for the first event in the documented order.
 * Usage: chaos-reference classic|v3 */
#include "chaos.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct message {
	double time;
	unsigned generation, sender, number, receiver, type, size;
	void *payload;
};

static bool is_v3;
static struct message pending[1 << 16], current;
static size_t pending_count;
static unsigned sent[64];
static void *states[64];

static bool precedes(const struct message *a, const struct message *b)
{
	if(a->time != b->time)
		return a->time < b->time;
	if(a->generation != b->generation)
		return a->generation < b->generation;
	if(is_v3 && a->type != b->type)
		return a->type > b->type;
	if(is_v3 && a->size != b->size)
		return a->size < b->size;
	const int bytes = is_v3 && a->size ? memcmp(a->payload, b->payload, a->size) : 0;
	if(bytes)
		return bytes > 0;
	return a->sender != b->sender ? a->sender < b->sender : a->number < b->number;
}

void chaos_send(unsigned receiver, double time, unsigned type, const void *payload, unsigned size)
{
	const unsigned me = current.receiver;
	struct message message = {time,     0,    me,   sent[me]++,
	                          receiver, type, size, memcpy(malloc(size + 1), payload, size)};
	if(time == current.time) {
		message.generation = current.generation;
		message.generation += !is_v3 || precedes(&message, &current);
	}
	pending[pending_count++] = message;
}

int main(int count, char **arguments)
{
	is_v3 = count > 1 && !strcmp(arguments[1], "v3");
	const unsigned lps = chaos_start();
	for(unsigned me = 0; me < lps; me++) {
		current = (struct message){.receiver = me, .type = 65534};
		states[me] = chaos_handle(me, 0, CHAOS_INIT, NULL, 0, NULL);
	}
	while(pending_count) {
		struct message *first = pending;
		for(size_t i = 1; i < pending_count; i++)
			first = precedes(&pending[i], first) ? &pending[i] : first;
		current = *first;
		*first = pending[--pending_count];
		chaos_handle(current.receiver, current.time, current.type, current.payload, current.size,
		             states[current.receiver]);
		free(current.payload);
	}
	for(unsigned me = 0; me < lps; me++)
		chaos_report(me, states[me]);
	return EXIT_SUCCESS;
}
