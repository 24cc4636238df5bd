/* What a model keeps: heap blocks, hidden generators, files, and things that it should not share. */
#include "scenario.h"

#include <fcntl.h>
#include <malloc.h>
#include <math.h>
#include <time.h>
#include <unistd.h>

enum { TICK = 1, NOTE };

static void pass_on(struct occasion event)
{
	send(RandomRange(0, (int)n_prc_tot - 1), event.now + Expent(1), TICK);
}

/* A vector that grows and shrinks. Its element i is i; `value` counts those that are not. */
static void vector(struct occasion event)
{
	struct state *state = event.state;
	const size_t length = state->hash, next = (size_t)(Random() * Random() * Random() * 70000);
	uint32_t *items = state->pointer = realloc(state->pointer, next * sizeof *items);
	for(size_t i = 0; i < next; i++) {
		state->value += i < length && items[i] != i;
		items[i] = i;
	}
	state->hash = next;
	pass_on(event);
}

static void *allocate_somehow(size_t size)
{
	void *block = NULL;
	switch(RandomRange(0, 5)) {
	case 0:
		return calloc(size, 1);
	case 1:
		return aligned_alloc(256, size);
	case 2:
		return posix_memalign(&block, 32, size) ? NULL : block;
	case 3:
		return size == 1 ? strdup("") : memalign(8192, size);
	case 4:
		return size == 1 ? strndup("text", 0) : reallocarray(NULL, size, 1);
	default:
		return malloc(size);
	}
}

/* `value` counts the bytes that were not zero when new, or that changed by themselves. */
static void sizes(struct occasion event)
{
	static const size_t choices[] = {0, 1, 65537, 3 << 20};
	struct state *state = event.state;
	char *block = state->pointer;
	if(state->hash)
		state->value += block[state->hash - 1] != (char)(state->events - 1);
	free(block);
	state->hash = state->events == 3 && !event.me ? 256 << 20 : choices[RandomRange(0, Random() < 0.1 ? 3 : 2)];
	state->pointer = block = allocate_somehow(state->hash);
	state->value += !block;
	if(block && state->hash) {
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Branch): new blocks are zero here */
		state->value += block[0] || block[state->hash - 1];
		block[state->hash - 1] = (char)state->events;
	}
	pass_on(event);
}

/* The state moves at every event, and absorbs every generator. */
static void hidden(struct occasion event)
{
	struct state *moved = malloc(sizeof *moved);
	*moved = *event.state;
	memset(event.state, 0xee, sizeof *moved);
	free(event.state);
	SetState(moved);
	absorb(moved, rand() + random() + lrand48() + mrand48() + (int64_t)(1e9 * (drand48() + Normal())));
	send(event.me, 1e6, TICK);
	pass_on(event);
}

static char *from_libc[64];
static const char *input_path;
static FILE *journal, *input;

__attribute__((constructor)) static void open_files(void)
{
	for(size_t i = 0; i < 64; i++)
		from_libc[i] = strdup("from before the run");
	journal = getenv("JOURNAL") ? fopen(getenv("JOURNAL"), "w") : NULL;
	input_path = getenv("INPUT");
	input = input_path ? fopen(input_path, "r") : NULL;
}

static void libc_blocks(struct occasion event)
{
	struct state *state = event.state;
	if(state->events == 5)
		state->pointer = realloc(from_libc[2 * event.me], 5000);
	if(state->events == 7)
		free(from_libc[2 * event.me + 1]);
	if(state->pointer)
		absorb(state, ((char *)state->pointer)[state->events % 19]++);
	pass_on(event);
}

static void printing(struct occasion event)
{
	int *widths = event.state->pointer = event.state->pointer ? event.state->pointer : calloc(100, sizeof *widths);
	printf("%.6f %u %d %ln", event.now, event.me, widths[70], (long *)&widths[70]);
	fwrite("ab", 1, 2, stdout);
	fputs("c", stdout);
	putchar('d');
	fprintf(stdout, "%*d", event.state->events % 50 ? 1 : 2000, 5);
	puts("");
	fflush(stdout);
	fprintf(journal, "%.6f\n", event.now);
	pass_on(event);
}

static void appending(struct occasion event)
{
	FILE *file = fopen(getenv("APPENDIX"), "a");
	fprintf(file, "%.6f\n", event.now);
	fclose(file);
	pass_on(event);
}

/* System calls write straight into the heap, in every fifth event. */
static void reading(struct occasion event)
{
	struct state *state = event.state;
	char *buffer = state->pointer = state->pointer ? state->pointer : malloc(40000);
	if(state->events % 5 == 4) {
		const int file = open(input_path, O_RDONLY);
		state->value += read(file, buffer + state->events % 100, 9000) != 9000;
		close(file);
		state->value += fread(buffer + 20000, 1, 8192, input) != 8192;
		char *line = malloc(1);
		size_t room = 1;
		absorb(state, getline(&line, &room, input));
		free(line);
	}
	absorb(state, buffer[state->events % 9000] + 256 * buffer[20000 + state->events % 8000]);
	pass_on(event);
}

static long shared_tally;

static void global(struct occasion event)
{
	if(event.me == 1 && event.now > 3)
		shared_tally++;
	event.state->value = shared_tally;
	send(event.me, event.now + 1, TICK);
}

static void trespass(struct occasion event)
{
	if(event.type == NOTE)
		(*(struct state **)event.payload)->value++;
	if(event.type == INIT && event.me == 2)
		ScheduleNewEvent(1, 4, NOTE, &event.state, sizeof event.state);
}

static void clock_watching(struct occasion event)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	event.state->value = event.me == 1 && event.now > 3 ? now.tv_nsec : 0;
	send(event.me, event.now + 1, TICK);
}

/* LP 0 runs far ahead of the slow LP 1, and sends it large payloads. */
static void racing(struct occasion event)
{
	static const char cargo[100000];
	absorb(event.state, event.size);
	if(event.type == NOTE)
		return;
	if(event.me)
		dawdle();
	else
		ScheduleNewEvent(1, event.now + 0.5, NOTE, (void *)cargo, sizeof cargo);
	send(event.me, event.now + (event.me ? 1 : 0.25), TICK);
}

/* `value` counts the bytes past the payload that are not zero. It then spoils the payload, and a little more. */
static void overreading(struct occasion event)
{
	char cargo[300];
	for(unsigned i = event.size; event.type != INIT && i < 1000; i++)
		event.state->value += ((const char *)event.payload)[i] != 0;
	if(event.type != INIT)
		memset(event.payload, 2, event.size + 40);
	memset(cargo, 1, sizeof cargo);
	ScheduleNewEvent(RandomRange(0, (int)n_prc_tot - 1), event.now + Expent(1), TICK, cargo,
	                 RandomRange(0, Random() < 0.8 ? 16 : sizeof cargo));
}

static void hoarding(struct occasion event)
{
	event.state->pointer = memset(malloc(50000), 1, 50000);
	send(event.me, event.now + 1, TICK);
}

enum { TABLE_BYTES = 1 << 14 };

static __attribute__((noinline)) void fill(unsigned char *bytes, size_t count, unsigned char first)
{
	for(size_t i = 0; i < count; i++)
		bytes[i] = first++;
}

/* The LPs go through phases of few writes, of many, of writes that nobody sees, and of one event with millions. */
static void phases(struct occasion event)
{
	static const unsigned stores[] = {3, 400, 3, 3, 3, 3};
	struct state *state = event.state;
	unsigned char *table = state->pointer = state->pointer ?: malloc(TABLE_BYTES);
	const unsigned phase = (unsigned)(event.now / 1500) % 6;
	const bool has_burst = phase == 5 && state->events % 500 == 0;
	for(unsigned i = has_burst ? 300000 : stores[phase]; i--;)
		absorb(state, table[(state->hash >> 20) % TABLE_BYTES] += i + 1);
	fill(table + state->hash % 1000, 200 + state->hash % 2, state->events);
	if(phase == 3 && Random() < 0.1)
		swab(table, table + TABLE_BYTES / 2, TABLE_BYTES / 2);
	pass_on(event);
}

static void one_byte(struct occasion event)
{
	if(event.type == INIT)
		event.state->pointer = calloc(1, 2048);
	++*(unsigned char *)event.state->pointer;
	send(event.me, event.now + 1, TICK);
}

static void token(struct occasion event)
{
	if(event.type != INIT || event.me == 0)
		send((event.me + 1) % n_prc_tot, event.now + 1, TICK);
}

static void reporting(struct occasion event)
{
	if(event.type == INIT && event.me == 0)
		rewarp_result(getenv("NAME") ? getenv("NAME") : "infinite", INFINITY);
	if(event.type != INIT && event.me == n_prc_tot - 1)
		rewarp_result("last time (s)", event.now);
	send(event.me, event.now + 1, TICK);
}

const struct scenario scenarios[] = {
    {"reporting", reporting, NULL}, {"token", token, NULL},
    {"one-byte", one_byte, NULL},   {"phases", phases, NULL},
    {"vector", vector, NULL},       {"sizes", sizes, NULL},
    {"hidden", hidden, NULL},       {"libc-blocks", libc_blocks, NULL},
    {"printing", printing, NULL},   {"appending", appending, NULL},
    {"reading", reading, NULL},     {"global", global, NULL},
    {"trespass", trespass, NULL},   {"clock-watching", clock_watching, NULL},
    {"racing", racing, NULL},       {"overreading", overreading, NULL},
    {"hoarding", hoarding, NULL},   {0},
};
