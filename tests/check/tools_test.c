/* AddressSanitizer and valgrind see the bounds of blocks, and raise no false alarm where the engine copies heaps. */
#include "support/simulation.h"

#include <criterion/criterion.h>

#define MODELS SOURCE_DIR "/tests/check/models"
#define OPTIONS " --lp 3 --simulation-time 100"

static const char *const faults[] = {"overrun",          "underrun",        "overrun-aligned",
                                     "overrun-shrunk",   "overrun-by-libc", "overrun-early-block",
                                     "write-after-free", "read-after-free", NULL};

static const char *const modes[] = {
    "--sequential", ("--wt 1 " FORCED), "--wt 2 --no-balance", "--wt 2 --sync=conservative", "--check", NULL};

/* A tool ends the run with status 77. */
static void expect_reports(const char *command, const char *words)
{
	for(const char *const *fault = faults; *fault; fault++) {
		const struct outcome outcome = simulate("--sequential", "HABIT=%s %s" OPTIONS, *fault, command);
		expect_error(&outcome, 77, words);
	}
	const struct outcome reference = simulate("--sequential", "HABIT=churn " HERE "/habits" OPTIONS);
	for(const char *const *mode = modes; *mode; mode++) {
		const struct outcome outcome = simulate(*mode, "HABIT=churn %s" OPTIONS, command);
		expect_same_result(&reference, &outcome);
	}
	const struct outcome padded = simulate("--wt 2 --no-balance", "HABIT=copy-padding %s" OPTIONS, command);
	expect_status(&padded, 0);
}

Test(tools, address_sanitizer_sees_the_bounds_of_blocks)
{
	if(getenv("REWARP_TEST_THREAD_SANITIZER"))
		cr_skip_test("the engine has another sanitizer");
	enter_scratch_folder();
	if(attempt("echo 'int main(void) {}' | " COMPILER " -fsanitize=address -xc - && ./a.out").status)
		cr_skip_test("the compiler has no AddressSanitizer");
	must(BUILD_DIR "/bin/rewarp-cc -O1 -fsanitize=address -o habits " MODELS "/frame.c " MODELS "/blocks.c " MODELS
	               "/garbage.c " MODELS "/sharing.c " MODELS "/library.c");
	expect_reports("ASAN_OPTIONS=$ASAN_OPTIONS:exitcode=77 UBSAN_OPTIONS=$UBSAN_OPTIONS:exitcode=77 ./habits",
	               "AddressSanitizer: use-after-poison");
}

Test(tools, valgrind_sees_the_bounds_of_blocks)
{
	if(getenv("REWARP_TEST_SANITIZED") ||
	   attempt("HABIT=churn valgrind -q --leak-check=no " HERE "/habits --help").status)
		cr_skip_test("valgrind is missing, or cannot read this build");
	expect_reports("valgrind -q --leak-check=no --error-exitcode=77 --exit-on-first-error=yes " HERE "/habits",
	               "a block of size");
}
