#include "scenario.h"

static const struct scenario *scenario;

double parameter(const char *name, double otherwise)
{
	const char *text = getenv(name);
	return text ? strtod(text, NULL) : otherwise;
}

void dawdle(void)
{
	for(volatile int i = 0; i < 40000; i++)
		continue;
}

__attribute__((constructor)) static void choose_scenario(void)
{
	const char *name = getenv("SCENARIO");
	for(scenario = scenarios; name && scenario->name && strcmp(scenario->name, name) != 0;)
		scenario++;
	if(!scenario->name)
		exit(99);
}

void ProcessEvent(unsigned me, simtime_t now, int type, void *payload, unsigned size, struct state *state)
{
	if(type == INIT)
		SetState(state = calloc(1, sizeof *state));
	else
		state->events++;
	scenario->handle((struct occasion){me, now, type, payload, size, state});
}

bool OnGVT(unsigned me, const struct state *state)
{
	if(rewarp_run_is_ending() && me < 8)
		printf("LP %u: %" PRIu64 " events, hash %" PRIu64 ", value %ld\n", me, state->events, state->hash,
		       state->value);
	return scenario->is_done && scenario->is_done(me, state);
}
