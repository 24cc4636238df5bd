#include "frame.h"

#include <inttypes.h>
#include <rewarp.h>

static const struct habit *habit;
static double onset = 5;
static long work;

__attribute__((constructor)) static void choose_habit(void)
{
	const struct habit *const tables[] = {block_habits, garbage_habits, sharing_habits};
	for(size_t i = 0; i < sizeof tables / sizeof *tables; i++)
		for(const struct habit *row = tables[i]; row->name; row++)
			habit = strcmp(row->name, getenv("HABIT")) ? habit : row;
	if(!habit)
		exit(99);
	onset = getenv("ONSET") ? atof(getenv("ONSET")) : onset;
	work = getenv("WORK") ? atol(getenv("WORK")) : 0;
}

void ProcessEvent(unsigned me, simtime_t now, int type, void *payload, unsigned size, struct state *state)
{
	(void)size;
	if(type == LETTER) {
		habit->receive(state, now, payload);
		return;
	}
	if(type == INIT) {
		SetState(state = calloc(1, sizeof *state));
		if(habit->start)
			habit->start(state, me);
	} else if(habit->is_constant || (me == 1 && now == onset)) {
		habit->act(state, now);
	}
	state->events++;
	for(long i = 0; i < work; i++)
		((volatile uint64_t *)state->work)[i % 16] += i;
	ScheduleNewEvent(me, now + 1, TICK, NULL, 0);
}

bool OnGVT(unsigned me, const struct state *state)
{
	if(rewarp_run_is_ending())
		printf("LP %u: %" PRIu64 " events, sum %" PRIu64 ", %" PRIu64 " rare, total %g\n", me, state->events,
		       state->sum, state->rare, rewarp_total(0, (double)state->events));
	return false;
}
