/* Seeded programs over the standard containers, with exceptions. The expected output is the reference's. */
#include "cxx.h"

#define RUN " --lp 6 --simulation-time 100"
#define MARKETS BUILD_DIR "/examples/markets"

TestSuite(programs, .init = enter_scratch_folder);

static const char *expected_for(unsigned seed)
{
	return must("SEED=%u " BUILT "/containers-reference" RUN, seed);
}

/* Seeds that 3 divides give the LPs a table in one's heap, so they run guarded. */
static void expect_the_references_output(const char *program, unsigned first_seed)
{
	static const char *const modes[] = {"--sequential",
	                                    "--wt 2 --no-balance",
	                                    "--wt 2 --validate " FORCED,
	                                    "--wt 1 --validate --log-policy=adaptive --force-rollback 0.3",
	                                    "--wt 3 --log-policy=full --p 3 --force-rollback 0.1",
	                                    PAGE_MODES,
	                                    "--check"};
	for(unsigned seed = first_seed; seed < first_seed + (is_long_run() ? 100 : 3); seed++) {
		const char *expected = expected_for(seed);
		for(size_t i = 0; i < COUNT_OF(modes); i++) {
			const struct outcome outcome =
			    expect_printed(expected, modes[i], text_of("SEED=%u %s" RUN, seed, program));
			cr_expect(seed % 3 == 0 || statistic(&outcome, "events.alone") == 0, "%s", outcome.err);
			cr_expect_eq(statistic(&outcome, "tracking.unseen_writes"), 0, "%s", outcome.command);
		}
	}
}

Test(programs, give_one_result_in_every_mode_with_no_full_log_forced)
{
	expect_the_references_output(BUILT "/containers", 1);
}

Test(programs, give_the_same_under_clang)
{
	cr_expect_str_empty(must(CXX "--cc=clang -std=c++17 " MODELS "/containers.cc"));
	expect_the_references_output("./a.out", 1);
}

Test(programs, give_the_same_under_other_flags)
{
	if(!is_long_run())
		cr_skip("each takes ten seconds to build");
	for(const char *const *flags = MODES("-O0", "-O3 -flto", "-Os -fno-pie", "-fPIC -pie", "--cc=clang -O0",
	                                     "--cc=clang -O3 -fno-pie", "-static");
	    *flags; flags++) {
		must(CXX "-std=c++17 %s " MODELS "/containers.cc", *flags);
		for(unsigned seed = 1; seed <= 6; seed++)
			expect_printed(expected_for(seed), "--wt 2 --validate " FORCED,
			               text_of("SEED=%u ./a.out" RUN, seed));
	}
}

Test(programs, go_on_from_a_save)
{
	const struct outcome first =
	    simulate("--wt 2 --save s", "SEED=4 " BUILT "/containers --lp 6 --simulation-time 50");
	const struct outcome second = simulate("--wt 2 --resume s " FORCED, "SEED=4 " BUILT "/containers" RUN);
	expect_status(&first, 0);
	expect_output(&second, " at ");
	const char *expected = expected_for(4);
	cr_expect_str_eq(second.out, expected + strlen(expected) - strlen(second.out));
}

Test(programs, the_example_refuses_one_request_in_a_hundred)
{
	const struct outcome outcome = expect_one_result(MODES("--wt 2"), MARKETS " --lp 8 --simulation-time 1000");
	expect_output(&outcome, "share refused: ");
	const double requests = 8 * statistic(&outcome, "events.committed");
	const double share = strtod(strrchr(outcome.out, ' '), NULL);
	cr_expect((share - 0.01) * (share - 0.01) < 25 * 0.01 / requests, "%g of %g", share, requests);
}

static double bytes_per_log(const char *kind)
{
	const struct outcome outcome =
	    simulate(text_of("--wt 2 --p 8 --log-policy=%s", kind), MARKETS " --lp 8 --simulation-time 200");
	expect_status(&outcome, 0);
	return statistic(&outcome, "logs.bytes") /
	       (statistic(&outcome, "logs.full") + statistic(&outcome, "logs.incremental"));
}

Test(programs, incremental_logs_of_a_large_map_take_under_a_fifth_of_full_ones)
{
	cr_expect_lt(5 * bytes_per_log("incremental"), bytes_per_log("full"));
}
