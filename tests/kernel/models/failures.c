/* Every way to fail, in an event that is later undone or in one that is real. */
#include "scenario.h"

#include <math.h>
#include <signal.h>
#include <unistd.h>

#undef NDEBUG
#include <assert.h>

enum { TICK = 1, PERMIT, USE };

static volatile int zero;
static int *volatile nowhere;

static int recurse(int depth)
{
	volatile char frame[512] = {1};
	return depth < zero ? 0 : recurse(depth + 1) + frame[zero];
}

/* NOLINTBEGIN(clang-analyzer-*): these are the mistakes under test */
static void fail(struct occasion event, const char *way)
{
	void *volatile block = malloc(100);
	printf("about to fail\n");
	event.state->value = -1;
	if(!strcmp(way, "segfault"))
		*nowhere = 1;
	else if(!strcmp(way, "libc-segfault"))
		printf("%s!\n", (char *)nowhere + 8);
	else if(!strcmp(way, "division"))
		event.state->value = (int)event.now / zero;
	else if(!strcmp(way, "overflow"))
		event.state->value = recurse(0);
	else if(!strcmp(way, "abort"))
		abort();
	else if(!strcmp(way, "assert"))
		assert(zero == 1);
	else if(!strcmp(way, "exit"))
		exit(42);
	else if(!strcmp(way, "past"))
		send(0, event.now - 1, TICK);
	else if(!strcmp(way, "nan"))
		send(0, NAN, TICK);
	else if(!strcmp(way, "receiver"))
		send(n_prc_tot, event.now, TICK);
	else if(!strcmp(way, "double-free"))
		free(block), free(block);
	else if(!strcmp(way, "inner-free"))
		free((char *)block + 16 + zero);
	else if(!strcmp(way, "stack-free"))
		block = &event, free(block);
	else if(!strcmp(way, "kill"))
		raise(SIGKILL);
	while(!strcmp(way, "loop"))
		event.state->hash++;
}
/* NOLINTEND(clang-analyzer-*) */

/* LP 0 may use its state at time n only after the last LP's permit for n, which is slow in coming. */
static void premature(struct occasion event)
{
	if(event.type == PERMIT) {
		event.state->hash++;
	} else if(event.me == 0) {
		if(event.state->hash != (uint64_t)event.now)
			fail(event, getenv("WAY"));
		printf("use %g\n", event.now);
		send(0, event.now + 1, USE);
	} else if(event.me == n_prc_tot - 1) {
		if(event.type == TICK) {
			usleep(20000);
			send(0, event.now + 0.25, PERMIT);
		}
		send(event.me, event.now + (event.type == INIT ? 0.5 : 1), TICK);
	}
}

/* All LPs print at every whole time, and LP 2 fails at time AT. */
static void real(struct occasion event)
{
	printf("%u at %g\n", event.me, event.now);
	if(event.me == 2 && event.now == parameter("AT", 50))
		fail(event, getenv("WAY"));
	send(event.me, event.now + 1, USE);
}

static void interrupted(struct occasion event)
{
	if(event.me == n_prc_tot - 1 && event.now == 100)
		raise(SIGINT);
	if(event.me == 0 && event.type != INIT)
		printf("%g\n", event.now);
	dawdle();
	send(event.me, event.now + 1, TICK);
}

static void interrupted_twice(struct occasion event)
{
	for(int i = 0; event.type == TICK && event.now == 1 && i < 2; i++) {
		usleep(i * (unsigned)parameter("PAUSE", 150000));
		raise(SIGTERM);
	}
	send(event.me, event.now + 1, TICK);
}

const struct scenario scenarios[] = {
    {"interrupted-twice", interrupted_twice, NULL},
    {"premature", premature, NULL},
    {"real", real, NULL},
    {"interrupted", interrupted, NULL},
    {0},
};
