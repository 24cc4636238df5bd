#include "chaos.h"

#include <ROOT-Sim.h>
#include <rewarp.h>

void chaos_send(unsigned receiver, double time, unsigned type, const void *payload, unsigned size)
{
	ScheduleNewEvent(receiver, time, type, payload, size);
}

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *payload, unsigned size, void *state)
{
	if(type == LP_FINI)
		chaos_report(me, state);
	else
		SetState(chaos_handle(me, now, type == LP_INIT ? CHAOS_INIT : type, payload, size, state));
}

static bool never(lp_id_t me, const void *state)
{
	(void)me;
	if(!rewarp_run_is_ending())
		chaos_ask(state);
	return false;
}

int main(void)
{
	uint64_t variables[CHAOS_WORDS] = {0};
	const struct simulation_configuration configuration = {
	    .lps = chaos_start(variables), .dispatcher = handle, .committed = never};
	return RootsimInit(&configuration) || RootsimRun();
}
