/* A *form* is one way in which an event may use shared memory. forms_main.c runs the one that its argument names: 16
 * LPs run about 4,000 events, and all that they leave is printed. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

enum { LPS = 16, HORIZON = 250 };

struct state {
	uint64_t chance, hash;
	struct packet *packet;
};

struct packet {
	uint64_t hops;
	char *text;
};

static inline uint64_t draw(struct state *state)
{
	state->chance = state->chance * 6364136223846793005U + 1442695040888963407U;
	return state->chance >> 24;
}

static inline double real(struct state *state)
{
	return ldexp((double)draw(state), -(int)(draw(state) % 50)) - 0.3;
}

static inline void absorb(struct state *state, uint64_t value)
{
	state->hash = state->hash * 31 + value;
}

#define FORM(name) static void name(__attribute__((unused)) struct state *state, __attribute__((unused)) unsigned me)

// clang-format off
#define ENTRY(name) {#name, name}
// clang-format on

/* A file of forms defines these. Its table ends with one that has no name. */
extern const struct form {
	const char *name;
	void (*act)(struct state *state, unsigned me);
} forms[];

void forms_start(void);
void forms_print(void);

void print_bytes(const void *start, size_t size);
