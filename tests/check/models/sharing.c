/* Habits with memory beyond the LP, with libraries and with effects. */
#include "frame.h"
#include "library.h"

#include <signal.h>
#include <unistd.h>

uint64_t tally, large_table[4 << 20];
static uint64_t *early_counts, *squares;
static struct state *states[8];
static void *blocks[8];

__attribute__((constructor)) static void allocate_counts(void)
{
	early_counts = calloc(8, sizeof *early_counts);
}

static NOINLINE void count_globally(struct state *state, double now)
{
	(void)state, (void)now;
	tally++;
}

static NOINLINE void print_globally(struct state *state, double now)
{
	state->sum += snprintf((char *)&tally, sizeof tally, "%d", (int)now % 1000);
}

static NOINLINE void count_in_early_block(struct state *state, double now)
{
	(void)state, (void)now;
	early_counts[1]++;
}

static void free_early_block(struct state *state, double now)
{
	(void)state, (void)now;
	free(early_counts);
}

static void enrol(struct state *state, unsigned me)
{
	states[me] = state;
	blocks[me] = calloc(4, sizeof(uint64_t));
}

static NOINLINE void peek(struct state *state, double now)
{
	(void)now;
	state->sum += states[0]->events;
}

static NOINLINE void meddle(struct state *state, double now)
{
	(void)state, (void)now;
	states[0]->sum++;
}

static void free_foreign_block(struct state *state, double now)
{
	(void)state, (void)now;
	free(blocks[0]);
}

static void publish_squares(struct state *state, unsigned me)
{
	(void)state;
	if(me)
		return;
	squares = malloc(1000 * sizeof *squares);
	for(uint64_t i = 0; i < 1000; i++)
		squares[i] = i * i;
}

static NOINLINE void look_up(struct state *state, double now)
{
	state->sum += squares[(size_t)now * 37 % 1000] + large_table[(size_t)now * 4099 % (4 << 20)];
}

static void look_up_and_tell(struct state *state, double now)
{
	look_up(state, now);
	ScheduleNewEvent(0, now + 0.5, LETTER, NULL, 0);
}

static NOINLINE void change_squares(struct state *state, double now, const void *payload)
{
	(void)state, (void)now, (void)payload;
	squares[999] = 0;
}

static void step_in_library(struct state *state, double now)
{
	(void)now;
	state->sum += library_step(&state->rare);
}

static void take_ticket(struct state *state, double now)
{
	(void)now;
	state->sum += library_ticket();
}

static void write_directly(struct state *state, double now)
{
	(void)now;
	state->sum += write(STDOUT_FILENO, "once\n", 5);
}

static void write_and_count(struct state *state, double now)
{
	write_directly(state, now);
	count_globally(state, now);
}

static void chatter(struct state *state, double now)
{
	printf("%g %d\n", now, rand() % 100);
	state->sum += (uint64_t)Expent(100);
}

static void interrupt(struct state *state, double now)
{
	(void)state, (void)now;
	kill(getpid(), SIGINT);
}

const struct habit sharing_habits[] = {
    {.name = "count-globally", count_globally},
    {.name = "print-globally", print_globally},
    {.name = "count-in-early-block", count_in_early_block},
    {.name = "free-early-block", free_early_block},
    {.name = "peek", peek, .start = enrol},
    {.name = "meddle", meddle, .start = enrol},
    {.name = "free-foreign-block", free_foreign_block, .start = enrol},
    {.name = "look-up", look_up, .start = publish_squares, .is_constant = true},
    {.name = "change-published", look_up_and_tell, change_squares, publish_squares},
    {.name = "step-in-library", step_in_library},
    {.name = "take-ticket", take_ticket},
    {.name = "write-directly", write_directly},
    {.name = "write-and-count", write_and_count},
    {.name = "chatter", chatter, .is_constant = true},
    {.name = "interrupt", interrupt},
    {0},
};
