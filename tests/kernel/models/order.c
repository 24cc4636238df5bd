/* Ties, zero delay, cancellation, payloads, queues, and ends. */
#include "scenario.h"

#include <math.h>
#include <unistd.h>

enum { TICK = 1, NOTE };

/* At each whole time all LPs write to LP 0, twice. Its value counts the notes that came out of order. */
static void ties(struct occasion event)
{
	if(event.type == NOTE) {
		const unsigned number = *(unsigned *)event.payload;
		event.state->value += number != (event.state->hash++ % (2 * n_prc_tot));
		return;
	}
	if(event.me == n_prc_tot / 2)
		dawdle();
	for(unsigned number = 2 * event.me; number < 2 * event.me + 2; number++)
		ScheduleNewEvent(0, floor(event.now) + 1, NOTE, &number, sizeof number);
	send(event.me, floor(event.now) + 1 + 0.9 * Random(), TICK);
}

static void token(struct occasion event)
{
	unsigned hops = event.type == INIT ? 0 : *(unsigned *)event.payload + 1;
	if(event.type == INIT ? event.me == 0 : hops < 100000)
		ScheduleNewEvent((event.me + 1) % n_prc_tot, 1, TICK, &hops, sizeof hops);
}

static void endless_instant(struct occasion event)
{
	if(event.type != INIT || event.me == 0)
		send((event.me + 1) % n_prc_tot, 1, TICK);
}

static bool has_seen_enough(unsigned me, const struct state *state)
{
	(void)me;
	return state->events >= 500;
}

/* LP 0 races ahead with bursts, which the slow last LP's notes undo. */
static void bursts(struct occasion event)
{
	absorb(event.state, event.size ? *(uint64_t *)event.payload : 1);
	if(event.type == NOTE || (event.me && event.me != n_prc_tot - 1))
		return;
	for(int i = 0; !event.me && i < 2000; i++)
		ScheduleNewEvent(RandomRange(1, (int)n_prc_tot - 1), event.now + 5 * Random(), NOTE, &event.state->hash,
		                 8);
	if(event.me) {
		dawdle();
		send(0, event.now + 0.1, NOTE);
	}
	send(event.me, event.now + 1, TICK);
}

/* Each payload is filled with one byte, which the receiver checks and then spoils. */
static void payloads(struct occasion event)
{
	unsigned char *received = event.payload;
	for(unsigned i = 0; i < event.size; i++) {
		event.state->value += received[i] != event.size % 251;
		received[i] = 0xff;
	}
	absorb(event.state, event.size);
	unsigned char bytes[100000];
	const unsigned size = (unsigned)pow(sizeof bytes, Random()) - 1;
	memset(bytes, (int)(size % 251), size);
	for(int copies = event.type == INIT ? 8 : 1; copies; copies--)
		ScheduleNewEvent(RandomRange(0, (int)n_prc_tot - 1), event.now + Expent(1), TICK, bytes, size);
}

/* The population swings from 1 to 100,000 and back, with gaps from 1e-9 to 1e9. */
static void swings(struct occasion event)
{
	event.state->value += event.type != INIT && event.now < *(double *)event.state->pointer;
	event.state->pointer = event.state->pointer ? event.state->pointer : malloc(sizeof(double));
	*(double *)event.state->pointer = event.now;
	if(event.me || event.type == NOTE || event.state->hash == 3)
		return;
	const double span = pow(1e9, (double)event.state->hash++ - 1);
	for(int i = 0; i < 100000; i++)
		send(i % n_prc_tot, event.now + span * Random(), NOTE);
	send(0, event.now + 2 * span, TICK);
}

static void nothing(struct occasion event)
{
	(void)event;
}

static void clockwork(struct occasion event)
{
	send(event.me, event.now + 1, TICK);
	send(event.me, INFINITY, TICK);
	event.state->value = (long)event.now;
}

static bool prints_its_clock(unsigned me, const struct state *state)
{
	if(!me && !rewarp_run_is_ending())
		printf("%ld ", state->value);
	return false;
}

/* LP 0's value is 1 only if it ticks before the slow last LP's earlier note has come. */
static void mirage(struct occasion event)
{
	if(event.type == NOTE) {
		event.state->hash++;
		return;
	}
	if(event.me) {
		dawdle();
		send(0, event.now + 0.5, NOTE);
	} else if(event.state->hash != (uint64_t)event.now * (n_prc_tot - 1)) {
		event.state->value = 1;
	}
	send(event.me, event.now + 1, TICK);
}

static bool sees_mirage(unsigned me, const struct state *state)
{
	return me || state->value;
}

/* Only the first and the last LP have events, and the last has few. */
static void lopsided(struct occasion event)
{
	if(!event.me || (event.me == n_prc_tot - 1 && event.now < 3))
		send(event.me, event.now + (event.me ? 1 : 0.001), TICK);
}

/* Nine tenths of the work are in the first half of the LPs. */
static void uneven(struct occasion event)
{
	const double pace = event.me < n_prc_tot / 2 ? 9 : 1;
	dawdle();
	absorb(event.state, event.type);
	send(Random() < 0.1 ? event.me ^ 1 : event.me, event.now + (0.5 + Random()) / pace, TICK);
}

/* LP 0's event at time 3 runs while LP 1 sleeps over one for time 2. */
static void straggler(struct occasion event)
{
	if(event.type == INIT)
		send(event.me, event.me ? 1 : 3, TICK);
	if(event.type == TICK && event.me) {
		usleep(20000);
		send(0, 2, NOTE);
	}
}

static void sleepy(struct occasion event)
{
	if(event.me && getenv("LONELY"))
		return;
	usleep(10000);
	send(event.me, event.now + 1, TICK);
}

const struct scenario scenarios[] = {
    {"straggler", straggler, NULL},
    {"sleepy", sleepy, NULL},
    {"ties", ties, NULL},
    {"token", token, NULL},
    {"endless-instant", endless_instant, has_seen_enough},
    {"bursts", bursts, NULL},
    {"payloads", payloads, NULL},
    {"swings", swings, NULL},
    {"nothing", nothing, NULL},
    {"clockwork", clockwork, prints_its_clock},
    {"mirage", mirage, sees_mirage},
    {"lopsided", lopsided, NULL},
    {"uneven", uneven, NULL},
    {0},
};
