/* The random model's use of files in the working folder, if the variable FILES is set. Its events then take long enough
 * for a test to kill it at a random one. */
#include "chaos_parts.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static FILE *trace, *input;
static double trace_share, read_share, append_share;

static void write_footer(void)
{
	fputs("the end\n", trace);
}

void files_start(uint64_t chance)
{
	if(!getenv("FILES"))
		return;
	trace = fopen("trace", "w");
	input = fopen("../input", "r");
	trace_share = chance_unit(&chance);
	read_share = chance_below(&chance, 2) ? 0.03 : 0;
	append_share = chance_below(&chance, 2) ? 0.01 : 0;
	/* A long file is cut back, and a short one is saved whole. */
	fprintf(trace, "%*s\n", chance_below(&chance, 4) ? 1 : 1200000, "the start");
	puts("the start");
	atexit(write_footer);
}

static void linger(void)
{
	struct timespec start, now;
	clock_gettime(CLOCK_MONOTONIC, &start);
	do
		clock_gettime(CLOCK_MONOTONIC, &now);
	while((now.tv_sec - start.tv_sec) * 1000000000 + now.tv_nsec - start.tv_nsec < 25000);
}

void files_use(struct state *state, unsigned me)
{
	if(!trace)
		return;
	linger();
	if(happens(state, trace_share))
		fprintf(trace, "%u %" PRIx64 "\n", me, state->hash);
	if(happens(state, read_share)) {
		absorb(state, (uint64_t)getc(input));
		if(happens(state, 0.3))
			ungetc((int)(state->hash % 128), input);
	}
	if(happens(state, append_share)) {
		char name[16];
		snprintf(name, sizeof name, "lp-%u", me);
		FILE *own = fopen(name, "a");
		fprintf(own, "%" PRIx64 "\n", state->hash);
		fclose(own);
	}
}
