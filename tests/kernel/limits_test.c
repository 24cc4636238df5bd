/* The limits that clusters set, and other things that differ from one site to the next. */
#include "modes.h"

#define JOB HERE "/job"
#define MODEL PCS " --lp 16 --simulation-time 20"
#define MOCKED "MOCK=mock LD_PRELOAD=" HERE "/libmock-system.so "
#define TRACKED "--wt 2 --no-balance " FORCED

/* A sanitizer maps terabytes, and must be the first library. */
static void set_up(void)
{
	if(is_sanitized())
		cr_skip_test("a sanitizer cannot run under these limits");
	enter_scratch_folder();
}

TestSuite(limits, .init = set_up);

static void mock(const char *path, const char *text)
{
	must("mkdir -p $(dirname mock%s) && printf '%%b\\n' '%s' >mock%s", path, text, path);
}

static struct outcome limited(const char *limit, const char *mode, const char *command)
{
	return simulate(mode, "sh -c 'ulimit %s && %s'", limit, command);
}

Test(limits, workers_have_large_stacks_without_a_limit_and_the_limit_otherwise)
{
	for(const char *const *limit = MODES("-s unlimited", "-s 16384", "-s unlimited && ulimit -v 2097152"); *limit;
	    limit++) {
		for(const char *const *mode = MODES("--wt 2 --no-balance", "--wt 2 --no-balance --save s"); *mode;
		    mode++) {
			const struct outcome run = limited(*limit, *mode, "JOB=deep " JOB);
			expect_status(&run, 0);
			cr_assert_eq(statistic(&run, "events.committed"), 8);
		}
	}
}

Test(limits, a_small_model_runs_under_any_limit_from_two_gigabytes_on)
{
	static const unsigned gigabytes[] = {2, 3, 4, 5, 6, 8, 9, 12, 16, 17, 20, 33, 36, 65, 129, 257, 260, 1000};
	const struct outcome reference = simulate("--sequential", MODEL);
	for(size_t i = 0; i < 2 * COUNT_OF(gigabytes); i++) {
		char limit[32];
		snprintf(limit, sizeof limit, "-%c %u", "vd"[i % 2], gigabytes[i / 2] << 20);
		const struct outcome run = limited(limit, TRACKED, MODEL);
		expect_same_result(&reference, &run);
	}
}

Test(limits, every_mode_works_within_two_gigabytes)
{
	for(const char *const *model = MODES(MODEL, "JOB=pointers " JOB); *model; model++) {
		const struct outcome reference = simulate("--sequential", "%s", *model);
		for(const char *const *mode = MODES(PAGE_MODES, "--wt 16 --no-balance", "--wt 2 --validate",
		                                    "--emulate 4", "--wt 2 --validate=userfaultfd");
		    *mode; mode++) {
			const struct outcome run = limited("-v 2097152", *mode, *model);
			expect_same_result(&reference, &run);
		}
	}
	const struct outcome checked = limited("-v 2097152", "--check", MODEL);
	expect_status(&checked, 0);
}

Test(limits, a_save_goes_on_with_or_without_a_limit)
{
	const struct outcome reference = simulate("--sequential", MODEL);
	const char *const limits[] = {"-v 2097152", "-v unlimited"};
	for(int i = 0; i < 2; i++) {
		limited(limits[i], "--save s " TRACKED, PCS " --lp 16 --simulation-time 10");
		const struct outcome run = limited(limits[!i], "--resume s " TRACKED, MODEL);
		expect_status(&run, 0);
		cr_assert_str_eq(statistic_text(&run, "digest"), statistic_text(&reference, "digest"));
	}
}

Test(limits, a_run_that_cannot_start_names_an_amount_with_which_it_does)
{
	for(const char *kind = "vd"; *kind; kind++) {
		char limit[32];
		snprintf(limit, sizeof limit, "-%c 50000", *kind);
		const struct outcome refused = limited(limit, "--wt 4 --no-balance " FORCED, MODEL);
		expect_error(&refused, 1, "allows 50000 KB");
		snprintf(limit, sizeof limit, "-%c %ld", *kind, strtol(strstr(refused.err, "least ") + 6, NULL, 10));
		const struct outcome run = limited(limit, "--wt 4 --no-balance " FORCED, MODEL);
		expect_status(&run, 0);
	}
}

Test(limits, a_block_beyond_the_limit_is_refused_with_the_cause)
{
	const struct outcome run = limited("-v 2097152", "--sequential", "JOB=greedy " JOB);
	expect_error(&run, 0, "ulimit -v allows 2097152 KB");
	expect_output(&run, "no block");
}

Test(limits, strict_overcommit_counts_as_a_limit)
{
	mock("/proc/sys/vm/overcommit_memory", "2");
	mock("/proc/meminfo", "CommitLimit:     2097152 kB\\nCommitted_AS:     100000 kB");
	for(const char *const *model = MODES(MODEL, "JOB=pointers " JOB); *model; model++) {
		const struct outcome reference = simulate("--sequential", "%s", *model);
		const struct outcome run = simulate(TRACKED, MOCKED "MOCK_COMMIT_KB=1997152 %s", *model);
		expect_same_result(&reference, &run);
	}
	mock("/proc/meminfo", "CommitLimit:     2097152 kB\\nCommitted_AS:    2090000 kB");
	const struct outcome refused = simulate(TRACKED, MOCKED MODEL);
	expect_error(&refused, 1, "CommitLimit allows 2097152 KB");
}

static double threads_with(const char *variables)
{
	const struct outcome run = simulate("", "%s " MODEL, variables);
	return statistic(&run, "run.threads");
}

#define HUNGRY BUILD_DIR "/models/phold --lp 200000 --simulation-time 20 --sequential"

/* The files are as in cgroups(7) and Linux's sched-bwc.rst. Nine tenths of 10 MB are the limit. */
Test(limits, both_versions_of_cgroups_limit_memory_and_threads)
{
	mock("/proc/self/cgroup", "5:cpuset:/\\n4:memory:/job/step\\n1:cpuacct,cpu:/job/step\\n0::/");
	const double all = threads_with(MOCKED);
	mock("/sys/fs/cgroup/cpu/job/step/cpu.cfs_quota_us", "-1");
	mock("/sys/fs/cgroup/cpu/job/step/cpu.cfs_period_us", "100000");
	cr_assert_eq(threads_with(MOCKED), all);
	mock("/sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "50000");
	mock("/sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "50000");
	cr_assert_eq(threads_with(MOCKED), 1);
	mock("/sys/fs/cgroup/memory/job/step/memory.limit_in_bytes", "9223372036854771712");
	mock("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "10485760");
	struct outcome run = simulate("", MOCKED HUNGRY);
	expect_error(&run, 1, "limit of 9.0 MB");

	mock("/proc/self/cgroup", "0::/job/step");
	mock("/sys/fs/cgroup/job/cpu.max", "100000 100000");
	mock("/sys/fs/cgroup/job/step/memory.max", "10485760");
	cr_assert_eq(threads_with(MOCKED), 1);
	run = simulate("", MOCKED HUNGRY);
	expect_error(&run, 1, "limit of 9.0 MB");
}

/* As in srun(1), the nodes of this step have 1, 1, 1, 4 and 1 tasks. */
#define STEP "REWARP_LAUNCHER=none SLURM_STEP_NUM_TASKS=8 SLURM_STEP_TASKS_PER_NODE='1(x3),4,1' "

Test(limits, the_tasks_of_a_slurm_step_divide_their_node)
{
	mock("/proc/self/cgroup", "0::/");
	const double all = threads_with(MOCKED);
	cr_assert_eq(threads_with(MOCKED STEP "SLURM_NODEID=2"), all);
	cr_assert_eq(threads_with(MOCKED STEP "SLURM_NODEID=4"), all);
	cr_assert_eq(threads_with(MOCKED STEP "SLURM_NODEID=4 SLURM_CPUS_ON_NODE=1"), 1);
	cr_assert_eq(threads_with(MOCKED STEP "SLURM_NODEID=3 SLURM_CPUS_ON_NODE=4"), 1);
	mock("/sys/fs/cgroup/memory.max", "41943040");
	const struct outcome run = simulate("", MOCKED STEP "SLURM_NODEID=3 " HUNGRY);
	expect_error(&run, 1, "limit of 9.0 MB");
}

Test(site, options_and_statistics_have_a_decimal_point_in_any_locale, .init = enter_scratch_folder)
{
	write_file("source", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n");
	attempt("localedef -c -i source ./comma"); /* it complains of the missing categories */
	const struct outcome run = simulate("--window 0.5 --memory-limit 1.5G --emulate 2 --emulate-costs event=1.5us",
	                                    "JOB=comma LOCPATH=. LC_ALL= LC_NUMERIC=comma " JOB);
	expect_status(&run, 0);
	const json_t *options = find_statistic(&run, "run.options");
	cr_assert_str_eq(json_string_value(json_object_get(options, "window")), "0.5");
	cr_assert_eq(json_integer_value(json_object_get(options, "memory-limit")), 3 << 29);
}

/* The double before 1 is 1 - 2^-53. */
Test(times, that_differ_never_print_alike)
{
	const struct outcome run = simulate("--sequential", "JOB=past " JOB);
	expect_error(&run, 1, "at time 1 (event type 0) scheduled an event for 0.9999999999999999, in its past");
}

Test(times, an_event_at_the_largest_runs_unless_the_run_has_an_end)
{
	const struct outcome run = expect_one_result(MODES("--wt 2", "--wt 3 --no-balance --force-rollback 0.5",
	                                                   "--check", "--wt 2 --sync=conservative", "ranks=2 --wt 1"),
	                                             "JOB=closing " JOB);
	cr_assert_eq(statistic(&run, "events.committed"), 8 + 4);
	const struct outcome bounded = simulate("--simulation-time 9", "JOB=closing " JOB);
	cr_assert_eq(statistic(&bounded, "events.committed"), 8);
}
