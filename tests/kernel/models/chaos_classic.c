#include "chaos.h"

#include <ROOT-Sim.h>
#include <rewarp.h>

static error_t parse(int key, char *text, struct argp_state *state)
{
	static uint64_t variables[CHAOS_WORDS];
	(void)text, (void)state;
	if(key == ARGP_KEY_INIT)
		rewarp_set_defaults(chaos_start(variables), 0);
	return ARGP_ERR_UNKNOWN;
}

struct argp model_argp = {.parser = parse};

void chaos_send(unsigned receiver, double time, unsigned type, const void *payload, unsigned size)
{
	ScheduleNewEvent(receiver, time, type, (void *)payload, size);
}

void ProcessEvent(unsigned me, simtime_t now, unsigned type, void *payload, unsigned size, void *state)
{
	SetState(chaos_handle(me, now, type, payload, size, state));
}

bool OnGVT(unsigned me, void *state)
{
	if(rewarp_run_is_ending())
		chaos_report(me, state);
	else
		chaos_ask(state);
	return false;
}
