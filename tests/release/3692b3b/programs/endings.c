/* A classic model that ends as ENDING says. Every LP has an event at each whole time. */
#include <ROOT-Sim.h>
#include <signal.h>

void outsider_write(long *place);

struct state {
	long events;
	long rarely_written[64];
	void *volatile block;
};

static volatile long shared;

static bool ends_by(const char *ending)
{
	return getenv("ENDING") && !strcmp(getenv("ENDING"), ending);
}

__attribute__((noinline)) static void write_from_outside(struct state *state)
{
	outsider_write(&state->rarely_written[40]);
}

static void misbehave(struct state *state)
{
	if(ends_by("exit"))
		exit(42);
	if(ends_by("exit-0"))
		exit(0);
	if(ends_by("abort"))
		abort();
	if(ends_by("past"))
		ScheduleNewEvent(0, 1, 1, NULL, 0);
	if(ends_by("SIGINT"))
		raise(SIGINT);
	if(ends_by("SIGTERM"))
		raise(SIGTERM);
	if(ends_by("hidden-write"))
		write_from_outside(state);
	if(ends_by("shared-write"))
		shared++;
	while(ends_by("loop"))
		shared++;
}

void ProcessEvent(unsigned me, simtime_t now, int type, void *content, unsigned size, struct state *state)
{
	if(type == INIT) {
		SetState(state = calloc(1, sizeof *state));
		if(ends_by("greed"))
			state->block = memset(malloc(16 << 20), 1, 16 << 20);
	} else if(++state->events == 5 && me == n_prc_tot - 1) {
		misbehave(state);
	}
	if(now < 10 || !ends_by("no-events"))
		ScheduleNewEvent(me, now + 1, 1, NULL, 0);
}

bool OnGVT(unsigned me, const struct state *state)
{
	if(ends_by("in-turn"))
		return state->events / 10 == me + 1;
	return ends_by("agreement") && state->events >= 10;
}
