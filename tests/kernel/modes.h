/* The ways of running that the kernel's tests compare. */
#pragma once

#include "support/simulation.h"

#include <criterion/criterion.h>
#include <stdio.h>

#define MODES(...) ((const char *const[]){__VA_ARGS__, NULL})

#define THREAD_MODES                                                                                                   \
	"--wt 2", "--wt 4 --no-balance", "--wt 2 --force-rollback 0.3", "--wt 1 " FORCED,                              \
	    "--wt 3 --log-policy=full --p 3 --force-rollback 0.1"
#define PAGE_MODES "--wt 2 --tracker=mprotect " FORCED, "--wt 2 --tracker=userfaultfd " FORCED

#define PCS BUILD_DIR "/models/pcs"

/* A command that runs one scenario of a test model. */
#define SCENARIO(model, name, options) "SCENARIO=" name " " HERE "/" model " " options

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static inline bool is_long_run(void)
{
	return getenv("REWARP_TEST_LONG");
}

/* A sanitizer takes memory of its own. */
static inline bool is_sanitized(void)
{
	return getenv("REWARP_TEST_SANITIZED");
}

static inline bool has_thread_sanitizer(void)
{
	return getenv("REWARP_TEST_THREAD_SANITIZER");
}

static inline void skip_unless_saves_work(void)
{
	if(has_thread_sanitizer())
		cr_skip("ThreadSanitizer takes the addresses that a save needs");
}

/* ThreadSanitizer blocks all signals in a handler, despite SA_NODEFER, and a jump out of it unblocks only two. */
static inline bool survives_signals(void)
{
	return !has_thread_sanitizer();
}

static inline void expect_output(const struct outcome *outcome, const char *words)
{
	expect_status(outcome, 0);
	cr_assert(strstr(outcome->out, words), "no \"%s\" from %s, but:\n%.1000s", words, outcome->command,
	          outcome->out);
}

/* The scenarios count what they find wrong in each LP's `value`. */
static inline void expect_no_complaint(const struct outcome *outcome)
{
	expect_output(outcome, "value");
	for(const char *value = outcome->out; (value = strstr(value, "value ")); value++)
		cr_assert(!strncmp(value, "value 0\n", 8), "%s printed:\n%s", outcome->command, outcome->out);
}

static inline void expect_end(const struct outcome *outcome, const char *reason)
{
	cr_assert_str_eq(statistic_text(outcome, "end_reason"), reason);
}
