/* Seeded programs, built in many ways, must do the same in every version, mark all that they change, and report
 * all that they use.
 *
 * REWARP_TEST_PROGRAMS and REWARP_TEST_MODELS set how many are tried, and REWARP_TEST_SEED the first seed.
 */
#include "generator.h"
#include "support/chance.h"
#include "workshop.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(generated, .init = workshop_open);

/* A compiler and its flags. Any ten seeds in a row try each compiler at each level. */
static const char *flags_for(uint64_t seed)
{
	static const char *const compilers[] = {"gcc", "clang"};
	static const char *const levels[] = {"-O0", "-O1", "-O2", "-O3", "-Os"};
	static const char *const placements[] = {"-fPIE -pie", "-fno-pie -no-pie", "-fPIC", "-fPIC -fno-plt"};
	static const char *const extras[] = {"-march=native",
	                                     "-D_FORTIFY_SOURCE=2",
	                                     "-fstack-protector-all",
	                                     "-fcf-protection",
	                                     "-ffunction-sections -fdata-sections -Wl,--gc-sections",
	                                     "-flto",
	                                     "-g",
	                                     "-fno-omit-frame-pointer",
	                                     "-fno-asynchronous-unwind-tables",
	                                     "-funroll-loops"};

	const char *flags = text_of("%s %s", compilers[seed % 2], levels[seed % 5]);
	flags = text_of("%s %s", flags, placements[chance_below(&seed, COUNT_OF(placements))]);
	for(size_t i = 0; i < COUNT_OF(extras); i++)
		if(chance_below(&seed, 4) == 0)
			flags = text_of("%s %s", flags, extras[i]);
	return flags;
}

#define SOURCES "-w -fno-strict-aliasing -I\"$PROGRAMS\" first.c second.c"

/* Returns whether the link warned of full logs. */
static bool build(uint64_t seed, const char *more_sources)
{
	generate_program(seed);
	const struct outcome link = attempt("rewarp-cc --cc=%s " SOURCES " %s", flags_for(seed), more_sources);
	cr_assert_eq(link.status, 0, "seed %lu, %s:\n%s", seed, flags_for(seed), link.output);
	/* Only AVX-512, which Capstone knows in part, is an excuse. */
	const bool has_notes = strstr(link.output, "forces a full log");
	cr_expect(!has_notes || __builtin_cpu_supports("avx512f"), "seed %lu, %s:\n%s", seed, flags_for(seed),
	          link.output);
	return has_notes;
}

/* clang 14 makes wrong code for a few programs that have several computed gotos in one function. */
static bool crashes_without_rewarp(uint64_t seed)
{
	must("%s " SOURCES " '" BUILD_DIR "/tests/rewriter/harness.o' -lm -o control", flags_for(seed));
	const bool crashes = attempt("timeout 10 ./control").status > 1;
	if(crashes)
		printf("seed %lu, %s: it crashes without Rewarp too\n", seed, flags_for(seed));
	return crashes;
}

Test(generated, programs_leave_the_same_bytes_in_every_version_and_mark_and_report_every_access)
{
	const unsigned first = setting("REWARP_TEST_SEED", 1), count = setting("REWARP_TEST_PROGRAMS", 20);
	size_t programs = 0, changed = 0, marked = 0, rounds = 0, unseen = 0, witnessed = 0;
	for(uint64_t seed = first; seed < first + count; seed++) {
		const bool has_notes = build(seed, "");
		const struct outcome run =
		    attempt("timeout 120 ./a.out --protect || { status=$?; echo seed %lu; exit $status; }", seed);
		if(run.status && crashes_without_rewarp(seed))
			continue;
		const struct tally tally = tally_of(&run);
		cr_expect(!run.status && (has_notes || !tally.unseen), "seed %lu, %s: %s", seed, flags_for(seed),
		          run.output);
		programs++;
		changed += tally.changed;
		marked += tally.marked;
		rounds += tally.rounds;
		unseen += tally.unseen;
		witnessed += tally.witnessed;
	}
	printf(
	    "%zu programs, %zu rounds (%zu forced a full log), %zu cards changed, %zu marked, %zu accesses witnessed\n",
	    programs, rounds, unseen, changed, marked, witnessed);
	cr_expect_gt(witnessed, changed);
	cr_expect_gt(changed, rounds);
	cr_expect_lt(marked, 2 * changed, "marking everything would miss nothing either");
}

Test(generated, the_harness_notices_when_a_function_loses_its_marks)
{
	generate_program(1);
	must("REWARP_TEST_OMIT_MARKS=store_and_leave rewarp-cc " SOURCES);
	cr_expect_gt(run_harness("./a.out").missed, 0);
}

Test(generated, programs_run_as_models_leave_the_oracle_nothing_to_find)
{
	const unsigned first = setting("REWARP_TEST_SEED", 1), count = setting("REWARP_TEST_MODELS", 4);
	unsetenv("REWARP_TEST_RUNTIME");
	for(uint64_t seed = first; seed < first + count; seed++) {
		build(seed, "\"$PROGRAMS/as_model.c\"");
		const struct outcome run = attempt("timeout 120 ./a.out --lp 1 --sequential --validate && timeout 120 "
		                                   "./a.out --lp 1 --wt 1 --validate --log-policy=adaptive");
		cr_expect(!run.status || crashes_without_rewarp(seed), "seed %lu, %s: %s", seed, flags_for(seed),
		          run.output);
	}
	setenv("REWARP_TEST_OMIT_MARKS", "store_and_leave", true);
	build(1, "\"$PROGRAMS/as_model.c\"");
	cr_expect_eq(attempt("./a.out --lp 1 --sequential --validate").status, 3, "the oracle should be able to fail");
}
