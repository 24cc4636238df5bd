/* A classic model with a choice of habits, good and bad. The variable HABIT names one. Each LP has an event at every
 * whole time, and LP 1 acts out the habit at the time ONSET, 5 by default. WORK adds so many stores to every event. */
#pragma once

#include <ROOT-Sim.h>
#include <stddef.h>
#include <stdint.h>

#define NOINLINE __attribute__((noinline))

enum { TICK = 1, LETTER };

struct padded {
	char kind;
	uint64_t value;
};

struct state {
	uint64_t events, sum;
	void *pointer;
	struct padded kept;
	uint64_t rare, work[16];
};

struct habit {
	const char *name;
	void (*act)(struct state *state, double now);
	void (*receive)(struct state *state, double now, const void *payload); /* optional: for a LETTER */
	void (*start)(struct state *state, unsigned me);                       /* optional: for INIT */
	bool is_constant;                                                      /* every event acts it out */
};

/* A row without a name ends each. */
extern const struct habit block_habits[], garbage_habits[], sharing_habits[];

/* The compiler must take it that anything may have read or written what this points to. */
static inline void *launder(void *pointer)
{
	__asm__ volatile("" : "+r"(pointer) : : "memory");
	return pointer;
}
