#include "ring.h"

#include <ROOT-Sim.h>
#include <rewarp.h>

static const struct scenario *scenario = scenarios;

__attribute__((constructor)) static void choose_scenario(void)
{
	const char *name = getenv("SCENARIO");
	for(; name && strcmp(scenario->name, name) != 0; scenario++)
		assert(scenario[1].name);
}

void ProcessEvent(unsigned me, simtime_t now, int type, const void *payload, unsigned size, struct lp *lp)
{
	(void)payload, (void)size;
	if(type == INIT) {
		SetState(lp = calloc(1, sizeof *lp));
		lp->id = me;
		if(scenario->start)
			scenario->start(lp);
	} else {
		lp->count++;
		const unsigned long count = scenario->step(lp);
		assert(count == lp->count);
	}
	ScheduleNewEvent(Random() < 0.5 ? me : (me + 1) % n_prc_tot, now + Expent(1), 1, NULL, 0);
}

bool OnGVT(unsigned me, struct lp *lp)
{
	if(rewarp_run_is_ending()) {
		if(scenario->finish)
			scenario->finish(lp);
		printf("LP %u had %lu events\n", me, lp->count);
	}
	return false;
}
