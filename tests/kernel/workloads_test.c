/* The workloads against their floor, which is another simulator: the one in tools/workloads, or a plain heap. The quick
 * set shortens them. */
#include "modes.h"

static const struct workload {
	const char *program, *parameters, *short_run;
} workloads[] = {
    {"hold", "", "HORIZON=15"},
    {"hold", "LPS=1024 POPULATION=16 REMOTE=1 HORIZON=500", "HORIZON=6"},
    {"hold", "LPS=262144 HORIZON=30", "LPS=40000 HORIZON=2"},
    {"hold", "LPS=16 POPULATION=2 REMOTE=1 HORIZON=200000", "HORIZON=500"},
    {"ledger", "", "ACCOUNTS=512 HORIZON=150"},
    {"ledger", "ACCOUNTS=16 WRITES=32 WORK=0 LPS=1024 HORIZON=2000", "HORIZON=20"},
    {"grid", "", "LPS=900 HORIZON=6"},
    {"spikes", "", "LPS=200 HORIZON=30"},
    {"queues", "", "LPS=100 HORIZON=80"},
    {"herds", "HERD=40", "HORIZON=6"},
    {"tallies", "", "LPS=100 HORIZON=30"},
};

static void expect_the_floors_result(const struct workload *workload, const char *length, const char *const *modes)
{
	char command[1024];
	snprintf(command, sizeof command, "%s %s " HERE "/%s", workload->parameters, length, workload->program);
	const struct outcome floor = shell("%s-floor", command), result = expect_one_result(modes, command);
	expect_output(&floor, "checksum");
	cr_assert_str_eq(result.out, floor.out);
	cr_assert(statistic(&result, "events.committed") == strtod(floor.out + strlen("events"), NULL));
}

static void expect_all(const char *const *modes)
{
	for(size_t i = 0; i < COUNT_OF(workloads); i++)
		expect_the_floors_result(&workloads[i], is_long_run() ? "" : workloads[i].short_run, modes);
}

#define POLICY(name) "--wt 2 --force-rollback 0.02 --log-policy=" name
#define POLICIES                                                                                                       \
	POLICY("adaptive"), POLICY("autonomic"), POLICY("full"), POLICY("incremental"), POLICY("evolutionary"),        \
	    POLICY("q-learning"), POLICY("event-history"), POLICY("ronngren-ayani"), POLICY("fleischmann-wilsey")
#define SCHEMES(scheme)                                                                                                \
	"--wt 2 --sync-threshold 0 --sync=" scheme, "--wt 2 --sync=" scheme, "--wt 2 --sync-threshold 1 --sync=" scheme

Test(workloads, give_the_floors_result_on_any_number_of_threads)
{
	expect_all(MODES("--wt 1", "--wt 2", "--wt 4", "--wt 4 --no-balance", "--wt 2 --window 0.5", "--wt 2 " FORCED));
}

Test(workloads, give_the_floors_result_with_every_policy)
{
	expect_all(MODES(POLICIES));
}

Test(workloads, give_the_floors_result_with_every_tracker)
{
	for(size_t i = 0; i < COUNT_OF(workloads); i++)
		expect_the_floors_result(&workloads[i], "LPS=64 ACCOUNTS=200 HORIZON=8",
		                         MODES(PAGE_MODES, "--wt 2 --validate"));
}

/* With no lookahead the threads meet for every event or two. Under a sanitizer on busy cores, that takes minutes. */
Test(workloads, give_the_floors_result_under_every_scheme)
{
	const char *size = is_sanitized() ? "LPS=16 ACCOUNTS=200 HORIZON=6" : "LPS=64 ACCOUNTS=200 HORIZON=12";
	for(size_t i = 0; i < COUNT_OF(workloads); i++)
		expect_the_floors_result(&workloads[i], size,
		                         MODES("--wt 2 --sync=conservative", SCHEMES("arrival-pattern"),
		                               SCHEMES("global-order"), SCHEMES("local-order")));
	expect_the_floors_result(workloads, "LOOKAHEAD=0.2 HORIZON=20",
	                         MODES("--wt 3 --sync=conservative --lookahead 0.2"));
}

Test(workloads, forced_rollbacks_are_real)
{
	const struct outcome run =
	    simulate("--wt 1 --policy-constant full-after=0 " FORCED, "HORIZON=100 " HERE "/ledger");
	cr_assert(statistic(&run, "rollbacks") > 0.1 * statistic(&run, "events.committed"));
	cr_assert(statistic(&run, "events.undone") >= statistic(&run, "rollbacks"));
	cr_assert(statistic(&run, "logs.incremental") > 10 * statistic(&run, "logs.full"));
}

Test(workloads, incremental_logs_of_ledger_take_under_a_fifth_of_full_ones)
{
	const struct outcome full = simulate("--wt 2 --p 1 --log-policy=full", "HORIZON=50 " HERE "/ledger");
	const struct outcome incremental =
	    simulate("--wt 2 --p 1 --log-policy=incremental", "HORIZON=50 " HERE "/ledger");
	cr_assert(statistic(&full, "logs.bytes") > statistic(&full, "events.committed") * 4096 * 128);
	cr_assert(statistic(&incremental, "logs.bytes") < statistic(&full, "logs.bytes") / 5);
}

/* The 64 states of 550 KB fit in the limit once, but not with a log of each. */
Test(workloads, a_run_whose_logs_pass_the_memory_limit_goes_on_without_them)
{
	const struct outcome reference = simulate("--sequential", "HORIZON=1000 " HERE "/ledger");
	for(const char *const *mode = MODES("--memory-limit 56M --wt 2 --log-policy=full --p 1",
	                                    "--memory-limit 56M --wt 1 --log-policy=full --p 1");
	    *mode; mode++) {
		const struct outcome run = simulate(*mode, "HORIZON=1000 " HERE "/ledger");
		expect_same_result(&reference, &run);
		expect_error(&run, 0, "passed the memory limit of 56.0 MB; it goes on with one thread");
		cr_assert(statistic(&run, "logs.full") < statistic(&run, "events.committed") / 2);
	}
}

Test(workloads, a_conservative_run_takes_no_log_and_undoes_nothing)
{
	const struct outcome run =
	    simulate("--wt 2 --sync=conservative --lookahead 0.2", "LOOKAHEAD=0.2 HORIZON=20 " HERE "/hold");
	cr_assert(statistic(&run, "events.remote") > 0 && !statistic(&run, "rollbacks") &&
	          !statistic(&run, "logs.bytes"));

	const struct outcome broken =
	    simulate("--wt 2 --sync=conservative --lookahead 0.3", "LOOKAHEAD=0.2 HORIZON=20 " HERE "/hold");
	expect_error(&broken, 1, "which breaks the lookahead of 0.3");
}

Test(workloads, pcs_has_one_result_in_every_mode)
{
	expect_one_result(MODES(THREAD_MODES, PAGE_MODES, POLICIES, "--wt 2 --sync=conservative --lookahead 0.2",
	                        "--validate", "--wt 2 --validate=userfaultfd", "--check", SCHEMES("local-order")),
	                  PCS " --lp 16 --simulation-time 100");
}
