/* ROSS's command line, and what a model hears of its mistakes. */
#include "kernel/modes.h"

#define KNOWN HERE "/ross-known --case="

Test(options, are_parsed_by_the_rules_of_ross)
{
	enter_scratch_folder();
	must("printf -- '--nlp=5 # --nlp=6\\n\\t--text=read --gvt-interval=9\\n' >more");
	cr_expect_str_eq(
	    must(KNOWN "options --me=2.5 --wide=5000000000 --flag=0 --sync=3 --en=7 --args=more -- --nlp=1 b"),
	    "5 2.5 read 5000000000 1 7; --nlp=1 b b");
	const struct outcome stopped = shell(KNOWN "options --nlp=2 file --nlp=3");
	cr_expect_str_eq(stopped.out, "2 1 none 0 0 100000; file --nlp=3 --nlp=3");
	expect_error(&stopped, 0, "'file' does not begin with --");
}

Test(options, a_wrong_one_ends_with_status_1_and_help_with_0)
{
	static const char *const cases[][2] = {
	    {"--fla", "'--fla' is no option"},
	    {"--wt=2", "REWARP_OPTIONS"},
	    {"--nlp", "--nlp needs a value"},
	    {"--nlp=2x", "--nlp needs a whole number, not '2x'"},
	    {"--mean=", "--mean needs a number"},
	    {"--synch=9", "--synch must be from 0 to 6"},
	    {"--rng-seed2=4", "--rng-seed1 to --rng-seed4 must all be given"},
	    {"--args-file=/nonexistent", "cannot read /nonexistent"},
	};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		const struct outcome run = shell(KNOWN "options %s", cases[i][0]);
		expect_error(&run, 1, cases[i][1]);
	}
	const struct outcome help = shell(KNOWN "options --help");
	expect_error(&help, 0, "what to run (default: options)");
}

Test(options, only_synch_1_is_sequential_and_the_environment_overrides_it)
{
	for(int protocol = 0; protocol <= 6; protocol++) {
		const struct outcome run = simulate("", KNOWN "phold --end=10 --synch=%d", protocol);
		cr_expect_eq(statistic(&run, "run.threads") == 0, protocol == 1);
	}
	const struct outcome run = simulate("--wt 2", KNOWN "phold --end=10 --synch=1");
	cr_expect_eq(statistic(&run, "run.threads"), 2);
}

Test(mistakes, are_named_when_their_event_commits)
{
	static const char *const cases[][2] = {
	    {"offset", "LP 3 at time 5 (event type 0) made an event with the offset -1"},
	    {"priority", "made an event with the priority 1.5"},
	    {"receiver", "named the LP with the gid 8, which is none of the 8 LPs"},
	    {"chain", "made a chain of more than 20 events with an offset of 0"},
	    {"twice", "sent the same event twice"},
	    {"held", "sent an event that this call of its handler has not made"},
	    {"queue", "called tw_pq_dequeue, but Rewarp does not let a model edit the queue"},
	    {"untyped", "has given the LP with the local id 0 no type"},
	};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		for(const char *const *mode = MODES("--sequential", "--wt 2 --force-rollback 0.2"); *mode; mode++) {
			const struct outcome run = simulate(*mode, KNOWN "%s --end=100 --remote=0", cases[i][0]);
			expect_error(&run, 1, cases[i][1]);
		}
	}
	const struct outcome run = simulate("--wt 2", KNOWN "error");
	expect_status(&run, 1);
	cr_expect_str_eq(run.out, "node: 0: error: here.c:7: LP 3 gives up\n");
}

Test(mistakes, a_pointer_that_is_kept_into_a_message_gets_a_warning)
{
	const struct outcome run = simulate("--wt 2", HERE "/ross-corners -- kept");
	expect_error(&run, 0, "LP 0 seems to keep a pointer to an event or into its message");
}

Test(mpi, a_wait_for_another_rank_is_an_error_and_no_hang)
{
	const struct outcome other = shell(HERE "/ross-one_rank other"), own = shell(HERE "/ross-one_rank own");
	expect_error(&other, 1, "named MPI rank 1, but a ROSS model sees only rank 0");
	expect_error(&own, 1, "waits for an MPI message that can never come");
}

Test(launchers, several_ranks_are_refused_with_the_cause)
{
	const struct outcome run = shell("OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_RANK=0 " KNOWN "phold");
	expect_error(&run, 2, "a ROSS model sees one rank");
	cr_expect_str_empty(run.out);
}

Test(compiling, the_removed_names_are_there_behind_one_switch)
{
	enter_scratch_folder();
	must("echo '#include <ross.h>\nint in_every_file;' >one.c && cp one.c two.c && echo 'int main(int n, char "
	     "**words) {"
	     "tw_init(&n, &words); g_tw_memory_nqueues = 1; printf(\"%%lu %%d %%d\", g_tw_npe, tw_getpe(0) == "
	     "g_tw_pe[0], "
	     "tw_pe_next(NULL) && !tw_pe_next(g_tw_pe[0])); }' >>one.c");
	const struct outcome without = shell(BUILD_DIR "/bin/rewarp-cc --api=ross one.c two.c");
	expect_error(&without, 1, "g_tw_memory_nqueues");
	cr_expect_str_eq(must(BUILD_DIR "/bin/rewarp-cc --api=ross --ross-legacy one.c two.c && ./a.out"), "1 1 1");
}

Test(compiling, the_header_is_clean_in_c99_and_in_cxx)
{
	enter_scratch_folder();
	must("echo '#include <ross.h>\nstatic int n;\nconst tw_optdef o[] = {TWOPT_GROUP(\"g\"), TWOPT_UINT(\"n\", n, "
	     "\"\"), TWOPT_END()};\nvoid add(void) { tw_opt_add(o); }' >model.c");
	must(BUILD_DIR
	     "/bin/rewarp-cc --api=ross -std=c99 -Wall -Wextra -Wpedantic -Wshadow -Wundef -Werror -c model.c");
	must(BUILD_DIR "/bin/rewarp-c++ --api=ross -std=c++11 -Wall -Wextra -Wpedantic -Werror -c -x c++ model.c");
}
