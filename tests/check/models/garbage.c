/* Habits with uninitialised bytes, thread-local variables and the clock. */
#include "frame.h"

#include <time.h>

static NOINLINE uint64_t unset_number(void)
{
	uint64_t numbers[64];
	return ((const uint64_t *)launder(numbers))[1];
}

static void delay_by_garbage(struct state *state, double now)
{
	(void)state;
	ScheduleNewEvent(0, now + 1 + (double)(unset_number() % 1000), TICK, NULL, 0);
}

static void branch_on_garbage(struct state *state, double now)
{
	(void)now;
	if(unset_number())
		++*(volatile uint64_t *)&state->rare;
}

static void print_garbage(struct state *state, double now)
{
	(void)state, (void)now;
	printf("%d\n", (int)unset_number());
}

/* Only the last report reads the sum. */
static void add_garbage(struct state *state, double now)
{
	(void)now;
	state->sum += unset_number();
}

static NOINLINE void send_padded(double now, uint64_t value)
{
	struct padded letters[32], *letter = launder(letters);
	letter->kind = 1;
	letter->value = value;
	ScheduleNewEvent(2, now + 0.5, LETTER, letter, sizeof *letter);
}

static void post(struct state *state, double now)
{
	send_padded(now, state->events + state->kept.value);
}

static void keep_letter(struct state *state, double now, const void *payload)
{
	(void)now;
	state->sum += state->kept.kind + state->kept.value;
	memcpy(&state->kept, payload, sizeof state->kept);
}

static void delay_by_padding(struct state *state, double now, const void *payload)
{
	(void)state;
	ScheduleNewEvent(0, now + 1 + ((const uint8_t *)payload)[3], TICK, NULL, 0);
}

static void post_or_use_padding(struct state *state, double now)
{
	if(now == 5)
		post(state, now);
	delay_by_padding(state, now + 1e9, &state->kept);
}

static void post_and_wipe_padding(struct state *state, double now)
{
	post(state, now);
	memset(launder(&state->kept), 0, sizeof state->kept);
	delay_by_padding(state, now + 1e9, launder(&state->kept));
}

static void trust_zeros(struct state *state, double now)
{
	(void)now;
	uint64_t *block = launder(malloc(sizeof *block));
	state->sum += *block + 1;
	free(block);
}

static _Thread_local uint64_t local;

static void carry_local(struct state *state, double now)
{
	state->sum += *(volatile uint64_t *)&local;
	local = (uint64_t)now;
}

static void count_in_local(struct state *state, double now)
{
	(void)state, (void)now;
	__asm__ volatile("incq %0" : "+m"(local));
}

static void scribble_in_local(struct state *state, double now)
{
	local = (uint64_t)now;
	state->sum += *(uint64_t *)launder(&local);
}

static void watch_clock(struct state *state, double now)
{
	(void)now;
	struct timespec time;
	clock_gettime(CLOCK_MONOTONIC, &time);
	state->rare = time.tv_nsec;
}

const struct habit garbage_habits[] = {
    {.name = "delay-by-garbage", delay_by_garbage},
    {.name = "branch-on-garbage", branch_on_garbage},
    {.name = "print-garbage", print_garbage},
    {.name = "add-garbage", add_garbage},
    {.name = "delay-by-padding", post, delay_by_padding},
    {.name = "delay-by-kept-padding", post_or_use_padding, keep_letter, .is_constant = true},
    {.name = "copy-padding", post, keep_letter, .is_constant = true},
    {.name = "wipe-padding", post_and_wipe_padding, keep_letter, .is_constant = true},
    {.name = "trust-zeros", trust_zeros, .is_constant = true},
    {.name = "carry-local", carry_local, .is_constant = true},
    {.name = "count-in-local", count_in_local},
    {.name = "scribble-in-local", scribble_in_local, .is_constant = true},
    {.name = "watch-clock", watch_clock},
    {0},
};
