/* Just enough of kernel/running.h to try the libraries alone: one thread, no rollback, ties in the order of sending. */
#pragma once

#include <criterion/criterion.h>
#include <setjmp.h>
#include <stdint.h>

typedef void fake_handler(unsigned me, double now, unsigned type, void *content, unsigned size, void *state);

struct fake_kernel {
	uint32_t lp_count;
	uint32_t running;
	double now;
	uint64_t seed;
	const uint64_t *forced_bits; /* if set, what every random draw gives */
	unsigned events_sent;
	jmp_buf *on_failure;
	char failure[512];
};

extern struct fake_kernel fake;

/* Forgets all state and events, and makes LP 0 the running one. */
void fake_start(uint32_t lp_count);

/* Runs events until there are none. */
void fake_run(fake_handler *handler);

void expect_failure_message(const char *words);

#define expect_failure(call, words)                                                                                    \
	do {                                                                                                           \
		jmp_buf failed;                                                                                        \
		fake.on_failure = &failed;                                                                             \
		fake.failure[0] = '\0';                                                                                \
		if(setjmp(failed) == 0)                                                                                \
			(call);                                                                                        \
		fake.on_failure = NULL;                                                                                \
		expect_failure_message(words);                                                                         \
	} while(0)
