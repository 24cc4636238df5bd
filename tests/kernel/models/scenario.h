/* The frame of the classic test models. Each holds several small scenarios, and the variable SCENARIO picks one. */
#pragma once

#include <ROOT-Sim.h>
#include <inttypes.h>
#include <rewarp.h>

/* Every LP has one, from before its INIT. */
struct state {
	uint64_t events, hash;
	long value;
	void *pointer;
};

struct occasion {
	unsigned me;
	double now;
	int type;
	void *payload;
	unsigned size;
	struct state *state;
};

struct scenario {
	const char *name;
	void (*handle)(struct occasion event);
	bool (*is_done)(unsigned me, const struct state *state); /* optional */
};

/* The model's table, which a row without a name ends. */
extern const struct scenario scenarios[];

/* The variable's value as a number, or `otherwise`. */
double parameter(const char *name, double otherwise);

static inline void send(unsigned receiver, double time, unsigned type)
{
	ScheduleNewEvent(receiver, time, type, NULL, 0);
}

static inline void absorb(struct state *state, uint64_t value)
{
	state->hash = state->hash * 1000003 + value;
}

/* Holds up its worker for some tens of microseconds. */
void dawdle(void);
