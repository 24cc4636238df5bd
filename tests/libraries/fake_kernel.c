#include "fake_kernel.h"

#include "kernel/running.h"
#include "support/chance.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LPS = 10000 };

struct event {
	struct event *next;
	uint32_t receiver;
	double time;
	unsigned type, size;
	alignas(max_align_t) char payload[];
};

struct fake_kernel fake;

static struct event *queue;
static void *states[MOST_LPS], *library_states[MOST_LPS];
static uint64_t chance = 1;

void fake_start(uint32_t lp_count)
{
	cr_assert_leq(lp_count, MOST_LPS);
	fake = (struct fake_kernel){.lp_count = lp_count};
	queue = NULL;
	memset(states, 0, sizeof states);
	memset(library_states, 0, sizeof library_states);
}

void fake_run(fake_handler *handler)
{
	while(queue) {
		struct event *event = queue;
		queue = event->next;
		fake.running = event->receiver;
		fake.now = event->time;
		handler(fake.running, fake.now, event->type, event->payload, event->size, states[fake.running]);
		free(event);
	}
}

void expect_failure_message(const char *words)
{
	cr_expect(strstr(fake.failure, words), "expected a failure with \"%s\", got \"%s\"", words, fake.failure);
}

uint32_t rewarp_run_lp_count(void)
{
	return fake.lp_count;
}

uint64_t rewarp_run_seed(void)
{
	return fake.seed;
}

bool rewarp_lp_is_running(void)
{
	return true;
}

uint32_t rewarp_lp_id(void)
{
	return fake.running;
}

double rewarp_lp_now(void)
{
	return fake.now;
}

void rewarp_lp_send(uint64_t receiver, double time, unsigned type, const void *payload, unsigned size)
{
	cr_assert(receiver < fake.lp_count && time >= fake.now);
	struct event **link = &queue;
	while(*link && (*link)->time <= time)
		link = &(*link)->next;

	struct event *event = malloc(sizeof *event + size);
	*event = (struct event){.next = *link, .receiver = receiver, .time = time, .type = type, .size = size};
	if(size > 0)
		memcpy(event->payload, payload, size);
	*link = event;
	fake.events_sent++;
}

void *rewarp_lp_state(void)
{
	return states[fake.running];
}

void rewarp_lp_set_state(void *state)
{
	states[fake.running] = state;
}

void *rewarp_lp_library_state(void)
{
	return library_states[fake.running];
}

void rewarp_lp_set_library_state(void *state)
{
	library_states[fake.running] = state;
}

uint64_t rewarp_lp_random(void)
{
	return fake.forced_bits ? *fake.forced_bits : chance_bits(&chance);
}

void rewarp_lp_fail(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(fake.failure, sizeof fake.failure, format, arguments);
	va_end(arguments);
	cr_assert(fake.on_failure, "unexpected failure: %s", fake.failure);
	longjmp(*fake.on_failure, 1);
}
