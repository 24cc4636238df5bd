/* What a batch job does around its runs. Four LPs tick at the times 1 and 2. The variable JOB adds a habit, and RUNS
 * repeats the run. */
#include <ROOT-Sim.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *job;
static FILE *table;

static bool is(const char *name)
{
	return !strcmp(job, name);
}

static __attribute__((noinline)) void fill_deep_frame(void)
{
	volatile char frame[12 << 20];
	for(size_t i = sizeof frame; i; i -= 1024)
		frame[i - 1] = 1;
}

static void tick(lp_id_t me, simtime_t now, void **state)
{
	char byte;
	if(table)
		fprintf(table, "%g,%u\n", now, (unsigned)me);
	if(is("deep"))
		fill_deep_frame();
	if(is("greedy") && !(*state = calloc(3, 1 << 30)))
		puts("no block");
	if(is("pointers") && *state)
		++*(volatile char *)*state;
	if(me == 3 && ((is("getchar") && getchar() == EOF) || (is("read") && read(0, &byte, 1) < 1)))
		puts("no input");
	if(me == 3 && is("kill"))
		kill(getpid(), SIGKILL);
	if(me == 3 && is("past"))
		ScheduleNewEvent(me, nextafter(now, 0), 0, NULL, 0);
}

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *payload, unsigned size, void *state)
{
	if(type == LP_FINI)
		return;
	if(type == LP_INIT)
		SetState(state = rs_calloc(1, 64));
	else
		tick(me, now, state);
	if(size)
		*(char **)state = *(char *const *)payload + 32;
	if(now < 2)
		ScheduleNewEvent(is("pointers") ? (me + 1) % 4 : me, now + 1, 0, &state,
		                 is("pointers") ? sizeof state : 0);
	else if(is("closing") && now < DBL_MAX)
		ScheduleNewEvent(me, DBL_MAX, 0, NULL, 0);
}

static bool agrees(lp_id_t me, const void *state)
{
	(void)me, (void)state;
	return false;
}

int main(void)
{
	job = getenv("JOB") ?: "";
	if(is("comma") && (!setlocale(LC_ALL, "") || *localeconv()->decimal_point != ','))
		return 10;
	if(is("table") && (table = fopen("table", "w")))
		fputs("time,lp\n", table);
	const struct simulation_configuration configuration = {.lps = 4, .dispatcher = handle, .committed = agrees};
	for(long runs = strtol(getenv("RUNS") ?: "1", NULL, 10); runs; runs--) {
		if(RootsimInit(&configuration) || RootsimRun())
			return 11;
		if(table)
			fputs("the end\n", table);
	}
	return table ? fclose(table) : 0;
}
