/* Three runs in one process, which all write one file. The second may get a signal at time 100. */
#include "signal_file.h"

#include <ROOT-Sim.h>
#include <rewarp.h>

static const int *replication;
static _Thread_local int scale;
static FILE *records;

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *payload, unsigned size, void *state)
{
	(void)payload, (void)size;
	long *count = state ? state : rs_calloc(1, sizeof *count);
	SetState(count);
	if(type == LP_FINI) {
		fprintf(records, "LP %lu of run %d: %ld\n", (unsigned long)me, *replication, *count);
		return;
	}
	if(*replication == 1 && me == 0 && now == 100)
		raise_what_the_file_says();
	if((long)now % 1000 == 0)
		fprintf(records, "%lu at %g: %ld\n", (unsigned long)me, now, *count);
	*count += (long)scale * (*replication + 1);
	ScheduleNewEvent((me + 1) % 8, now + 1, 0, NULL, 0);
}

static bool never(lp_id_t me, const void *state)
{
	(void)me, (void)state;
	return false;
}

int main(void)
{
	const struct simulation_configuration configuration = {
	    .lps = 8, .termination_time = 5000, .dispatcher = handle, .committed = never};
	int run, statuses[3];
	replication = &run;
	scale = 7;
	records = fopen("records", "w");
	puts("header");
	for(run = 0; run < 3; run++)
		statuses[run] = RootsimInit(&configuration) ?: RootsimRun();
	printf("%d %d %d\n", statuses[0], statuses[1], statuses[2]);
	return fclose(records);
}
