/* The plainest simulator: an unsorted array, searched for the first event in the documented order.
 * Usage: chaos-reference classic|v3
 * On standard error it prints the digest, whether the model shares memory, and the step of its cuts. */
#include "chaos.h"

#include <inttypes.h>
#include <math.h>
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
static uint64_t received[64];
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

/* The two halves of a 128-bit product, one laid over the other. */
static uint64_t fold(uint64_t a, uint64_t b)
{
	return a * b ^ (uint64_t)((unsigned __int128)a * b >> 64);
}

static uint64_t digest_of(const struct message *message, uint64_t earlier_events)
{
	const union {
		double time;
		uint64_t bits;
	} when = {message->time};
	const uint64_t origin = message->type * 0x100000000U + message->sender;
	const uint64_t what = fold(when.bits ^ 0xa0761d6478bd642fU, origin ^ 0xe7037ed1a0b428dbU);
	return fold(what ^ message->receiver, earlier_events ^ 0x8ebc6af09c88c6e3U);
}

static struct message take_first(void)
{
	struct message *first = pending;
	for(size_t i = 1; i < pending_count; i++)
		first = precedes(&pending[i], first) ? &pending[i] : first;
	const struct message taken = *first;
	*first = pending[--pending_count];
	return taken;
}

/* The LPs are asked between two events if a multiple of the step lies after the first, and not after the second. */
static uint64_t run(unsigned lps, double step)
{
	uint64_t digest = 0;
	for(double cut = INFINITY; pending_count; free(current.payload)) {
		current = take_first();
		for(unsigned me = 0; current.time >= cut && me < lps; me++)
			chaos_ask(states[me]);
		cut = step > 0 ? (floor(current.time / step) + 1) * step : INFINITY;
		digest += digest_of(&current, received[current.receiver]++);
		chaos_handle(current.receiver, current.time, current.type, current.payload, current.size,
		             states[current.receiver]);
	}
	return digest;
}

int main(int count, char **arguments)
{
	is_v3 = count > 1 && !strcmp(arguments[1], "v3");
	uint64_t variables[CHAOS_WORDS] = {0};
	const unsigned lps = chaos_start(variables);
	for(unsigned me = 0; me < lps; me++) {
		current = (struct message){.receiver = me, .type = 65534};
		states[me] = chaos_handle(me, 0, CHAOS_INIT, NULL, 0, NULL);
	}
	const uint64_t digest = run(lps, chaos_cut_step());
	for(unsigned me = 0; me < lps; me++)
		chaos_report(me, states[me]);
	fprintf(stderr, "%016" PRIx64 " %d %.17g\n", digest, chaos_shares_memory(), chaos_cut_step());
	return EXIT_SUCCESS;
}
