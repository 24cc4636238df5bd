/* Habits with blocks and their bounds. */
#include "frame.h"

static char *early_block;

__attribute__((constructor)) static void allocate_early(void)
{
	early_block = calloc(21, 1);
}

static NOINLINE void poke(char *block, ptrdiff_t offset)
{
	*(volatile char *)((char *)launder(block) + offset) = 1;
}

static void overrun(struct state *state, double now)
{
	(void)now;
	poke(state->pointer = malloc(21), 21);
}

static void underrun(struct state *state, double now)
{
	(void)now;
	poke(state->pointer = malloc(21), -1);
}

static void overrun_aligned(struct state *state, double now)
{
	(void)now;
	poke(state->pointer = aligned_alloc(256, 512), 512);
}

static void overrun_shrunk(struct state *state, double now)
{
	(void)now;
	char *block = malloc(100);
	poke(block, 99);
	poke(state->pointer = realloc(block, 90), 90);
}

static void overrun_by_libc(struct state *state, double now)
{
	state->pointer = malloc(21);
	memset(launder(state->pointer), 1, 22 + (now < 0));
	launder(state->pointer);
}

static void overrun_by_sprintf(struct state *state, double now)
{
	state->pointer = malloc(4);
	state->sum += sprintf(launder(state->pointer), "%.3f", now);
}

static void overrun_in_init(struct state *state, unsigned me)
{
	if(me == 1)
		overrun(state, 0);
}

static void overrun_early_block(struct state *state, unsigned me)
{
	(void)state, (void)me;
	poke(early_block, 21);
}

static void read_past(struct state *state, double now)
{
	(void)now;
	state->sum += ((char *)launder(state->pointer = calloc(21, 1)))[21];
}

/* The second block would get the place of the first. */
static void write_after_free(struct state *state, double now)
{
	(void)now;
	char *block = malloc(21), *stale = launder(block);
	free(block);
	state->pointer = launder(malloc(21));
	poke(stale, 3);
}

static void free_and_remember(struct state *state, unsigned me)
{
	(void)me;
	char *block = malloc(21);
	state->pointer = launder(block);
	free(block);
}

static void read_remembered(struct state *state, double now)
{
	(void)now;
	state->sum += *(const char *)state->pointer;
}

static void free_remembered(struct state *state, double now)
{
	(void)now;
	free(state->pointer);
}

/* Uses every byte of blocks that come, grow, shrink and go. */
static void churn(struct state *state, double now)
{
	const size_t size = 1 + (size_t)(Random() * Random() * 3000);
	char *block = state->pointer;
	if(Random() < 0.2) {
		free(block);
		block = Random() < 0.5 ? malloc(size) : aligned_alloc(128, size);
	} else {
		block = realloc(block, size);
	}
	memset(block, (int)now, size);
	poke(block, (ptrdiff_t)size - 1);
	char *name = strdup(launder("churn"));
	state->sum += block[size / 2] + early_block[20] + strlen(name);
	free(name);
	state->pointer = block;
}

static void take_large_block(struct state *state, unsigned me)
{
	(void)me;
	state->pointer = calloc(128 << 20, 1);
}

static void use_large_block(struct state *state, double now)
{
	state->sum += ++((char *)state->pointer)[(size_t)now * 4099 % (128 << 20)];
}

static void rest(struct state *state, double now)
{
	(void)state, (void)now;
}

const struct habit block_habits[] = {
    {.name = "overrun", overrun},
    {.name = "underrun", underrun},
    {.name = "overrun-aligned", overrun_aligned},
    {.name = "overrun-shrunk", overrun_shrunk},
    {.name = "overrun-by-libc", overrun_by_libc},
    {.name = "overrun-by-sprintf", overrun_by_sprintf},
    {.name = "overrun-in-init", rest, .start = overrun_in_init},
    {.name = "overrun-early-block", rest, .start = overrun_early_block},
    {.name = "read-past", read_past},
    {.name = "write-after-free", write_after_free},
    {.name = "read-after-free", read_remembered, .start = free_and_remember},
    {.name = "free-twice", free_remembered, .start = free_and_remember},
    {.name = "churn", churn, .is_constant = true},
    {.name = "large-block", use_large_block, .start = take_large_block, .is_constant = true},
    {0},
};
