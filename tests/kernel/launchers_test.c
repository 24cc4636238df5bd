/* Ranks and their launchers. With REWARP_TEST_LAUNCHER, a command such as "mpiexec", it tests a build for another MPI.
 */
#include "modes.h"

#define JOB HERE "/job"
#define TALKER HERE "/talker --lp 2 --wt 1"

TestSuite(launchers, .init = enter_scratch_folder);

static const char *launcher(void)
{
	return getenv("REWARP_TEST_LAUNCHER")
	           ?: "mpirun -q --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 "
	              "--mca oob_tcp_if_include lo --mca btl self,vader";
}

static bool is_open_mpi(void)
{
	return strstr(launcher(), "mpirun");
}

static struct outcome three_of(const char *command)
{
	return shell("%s -n 3 env %s", launcher(), command);
}

static struct outcome pair_of(const char *first, const char *second)
{
	return shell("%s -n 1 env %s : -n 1 env %s", launcher(), first, second);
}

static unsigned count_in(const char *text, const char *words)
{
	unsigned count = 0;
	for(; (text = strstr(text, words)); text++)
		count++;
	return count;
}

static void expect_once(struct outcome outcome, int status, const char *words)
{
	expect_status(&outcome, status);
	cr_assert(count_in(outcome.out, words) + count_in(outcome.err, words) == 1, "\"%s\" is not once from %s:\n%s%s",
	          words, outcome.command, outcome.out, outcome.err);
}

Test(launchers, one_that_mpi_does_not_know_is_refused_by_one_rank_and_nothing_runs)
{
	const char *foreign = is_open_mpi() ? "PMI_SIZE=2 PMI_RANK" : "OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_RANK";
	for(const char *const *rank = MODES(foreign, "SLURM_STEP_NUM_TASKS=2 SLURM_PROCID"); *rank; rank++) {
		const struct outcome run =
		    shell("%s=1 " TALKER " --log log & %s=0 " TALKER " --log log; [ $? = 2 ] && wait $!", *rank, *rank);
		expect_once(run, 2, "started as 2 ranks by");
		cr_assert_str_empty(must("cat log"));
	}
	expect_once(shell("PMIX_RANK=1 " TALKER), 2, "2 or more ranks by an unknown PMIx launcher");
}

/* Without its descriptor, MPICH cannot hear the launcher. */
Test(launchers, a_world_of_another_size_than_the_launchers_is_refused)
{
	const char *deceit = is_open_mpi() ? "OMPI_COMM_WORLD_SIZE=2" : "-u PMI_FD PMI_SIZE=2";
	expect_once(shell("%s -n 1 env %s " TALKER, launcher(), deceit), 2, "that was loaded counts 1");
}

Test(launchers, a_batch_script_and_a_farm_of_separate_runs_are_no_ranks)
{
	expect_once(shell("SLURM_NTASKS=4 SLURM_PROCID=0 " TALKER), 0, "configured");
	expect_once(shell("REWARP_LAUNCHER=none SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=3 " TALKER), 0, "configured");
}

Test(launchers, ranks_that_would_compute_different_results_are_refused)
{
	expect_once(pair_of(TALKER, TALKER " --seed 7"), 2, "rank 1 has --seed 7, but rank 0 has --seed 1");
	expect_once(pair_of(TALKER " --rate 1", TALKER " --rate 2"), 2, "'--rate 2', but rank 0 has the model's");
	expect_once(pair_of(JOB, "REWARP_OPTIONS=--simulation-time=2 " JOB), 2, "rank 1 has --simulation-time 2,");
	expect_once(pair_of(JOB " a", JOB " b"), 2, "arguments 'b'");
	must("cp " JOB " other && echo >>other");
	expect_once(pair_of(JOB, "./other"), 2, "rank 1 has a binary with the checksum");
}

Test(launchers, ranks_may_differ_in_what_bears_only_on_speed)
{
	expect_once(pair_of(TALKER " --rate 1 --p 3", TALKER " --tracker=mprotect --rate 1 --no-prefetch"), 0,
	            "configured");
}

Test(launchers, a_wrong_option_and_what_a_parser_prints_appear_once)
{
	expect_once(three_of(TALKER), 0, "configured");
	expect_once(three_of(TALKER " --help"), 0, "Usage:");
	expect_once(three_of(TALKER " --nonsense"), 2, "unrecognized option");
	expect_once(three_of(TALKER " --rate -1"), 2, "the rate is negative");
	expect_once(three_of(TALKER " --save no/such/file"), 2, "cannot write");
	expect_once(three_of(TALKER " --stats-json no/such/file"), 2, "no/such/file");
	expect_once(three_of("REWARP_OPTIONS=--seed=x " JOB), 2, "--seed needs");
	expect_once(three_of("REWARP_OPTIONS=--check " JOB), 2, "--check runs sequentially");
}

Test(launchers, a_wrong_option_of_one_rank_is_shown_and_ends_all)
{
	expect_once(pair_of(TALKER, TALKER " --rate -1"), 2, "the rate is negative");
	expect_once(pair_of(TALKER " --rate -1", TALKER), 2, "the rate is negative");
}

Test(launchers, standard_output_that_a_parser_opens_again_is_not_lost)
{
	expect_once(three_of(TALKER " --log /dev/stdout"), 0, "LP 1\n");
}

#define RECORDS "1,0\n1,1\n1,2\n1,3\n2,0\n2,1\n2,2\n2,3\nthe end\n"

Test(launchers, the_footer_of_main_follows_the_records_of_each_run_once)
{
	expect_once(three_of("JOB=table RUNS=2 REWARP_OPTIONS='--verbose no' " JOB " && cat table"), 0,
	            "time,lp\n" RECORDS RECORDS);
	cr_assert_str_eq(must("cat table"), "time,lp\n" RECORDS RECORDS);
}

Test(launchers, the_footer_is_in_its_place_after_resuming_too)
{
	skip_unless_saves_work();
	expect_once(three_of("JOB=table RUNS=2 REWARP_OPTIONS='--save s --wall-limit 1e-9' " JOB), 75,
	            "saved; to go on");
	const struct outcome run = three_of("JOB=table RUNS=2 REWARP_OPTIONS='--resume s' " JOB);
	expect_status(&run, 0);
	cr_assert_str_eq(must("cat table"), "time,lp\n" RECORDS RECORDS);
}

Test(launchers, a_rank_that_reads_the_input_it_lacks_finds_its_end_and_the_run_says_so)
{
	expect_once(three_of("JOB=getchar " JOB), 0, "has read standard input");
	expect_once(three_of("JOB=read " JOB), 0, "has read standard input");
	cr_assert_eq(count_in(three_of(JOB).err, "standard input"), 0);

	const struct outcome own = three_of("JOB=getchar sh -c '" JOB " <" JOB "'");
	expect_status(&own, 0);
	cr_assert(!strstr(own.out, "no input") && !strstr(own.err, "standard input"));
}

Test(launchers, a_failure_has_one_message_and_its_status)
{
	expect_once(three_of("JOB=past " JOB), 1, "in its past");
}

Test(launchers, no_rank_waits_for_one_whose_main_gives_up)
{
	cr_assert_neq(pair_of(JOB, "JOB=comma LC_ALL=C " JOB).status, 0);
	cr_assert_neq(pair_of("JOB=comma LC_ALL=C " JOB, JOB).status, 0);
}

/* The lock is free only when every process that inherited it has ended. */
Test(launchers, no_rank_outlives_one_that_is_killed)
{
	cr_assert_neq(three_of("JOB=kill bash -c 'exec 20>lock; flock -s 20; exec " JOB "'").status, 0);
	must("test -e lock && flock lock true");
}
