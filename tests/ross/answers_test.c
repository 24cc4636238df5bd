/* Every expected value here is one that ROSS 8.1.1 (commit dc3a6a0) gives with --synch=1, or Open MPI 4 on one rank. */
#include "kernel/modes.h"

#define KNOWN HERE "/ross-known --case="
#define EMULATED "--emulate 5 --no-balance --emulate-costs event=20us,latency=1us,jitter=1"

static const char *const threads[] = {"--sequential",
                                      "--wt 2",
                                      "--wt 4 --no-balance",
                                      "--wt 2 --force-rollback 0.3",
                                      "--wt 1 --log-policy=incremental --p 1 --force-rollback 0.2",
                                      "--wt 3 --log-policy=full --p 3 --force-rollback 0.1",
                                      EMULATED,
                                      NULL};

static void expect_net_events(const struct outcome *run, unsigned long count)
{
	char line[80];
	snprintf(line, sizeof line, "\n\t%-50s %11lu\n", "Net Events Processed", count);
	expect_status(run, 0);
	expect_output(run, line);
}

Test(streams, begin_and_draw_as_in_ross_and_can_step_back)
{
	const struct outcome run = simulate("", KNOWN "streams --end=1 --nkp=3");
	expect_output(&run, "0 in 0: 11111111 22222222 33333333 44444444 \n0.90587718250437343 0.47279111812206831 "
	                    "0.36845768553167524 back 0.47279111812206831 after 2, core 0.75332919178958702\n");
	expect_output(&run,
	              "1 in 0: 2121435502 1887977043 897632862 446466865 \n0.87071393243675543 0.46094963871096417 "
	              "0.30366232076037525 back 0.46094963871096417 after 2, core 0.46316059944684823\n");
	expect_output(&run, "7 in 2: 1139509607 1242225592 432127306 1563014697 \n0.062798380709730484 "
	                    "0.011849234862483127 0.67294989269915984 back 0.011849234862483127 after 2, core "
	                    "0.30257648332624709\n");
}

Test(mapping, round_robin_deals_the_lps_to_the_kps)
{
	const struct outcome run = simulate("", KNOWN "streams --end=1 --nkp=3 --flag");
	expect_output(&run, "\n7 in 1: 1139509607 ");
}

Test(distributions, give_the_values_of_ross_from_as_many_draws)
{
	cr_expect_str_eq(
	    must(KNOWN "distributions"),
	    "905 (1)\n0 (0)\n5 (1)\n0.19770308455592694 (1)\n3.1520027983829602 (1)\n1.0355784020736558 (1)\n"
	    "3.8191136907198118 (4)\n3.0023199527402373 (2)\n10 (10)\n4 (10)\n6 (7)\n"
	    "0.075644910913800434 (2)\n-0.43815628719529992 (0)\n");
}

Test(phold, has_the_events_of_ross)
{
	static const struct {
		const char *options;
		unsigned long events;
	} cases[] = {
	    {"--end=1000", 7992},
	    {"--end=1000 --mean=2", 4016},
	    {"--end=1000 --mean=2 --rng-seed1=1 --rng-seed2=2 --rng-seed3=3 --rng-seed4=4", 4036},
	    {"--nlp=64 --end=500 --lookahead=0.1 --start-events=4 --remote=0.5", 128783},
	    {"--nlp=1024 --end=100 --lookahead=0.5", 101810},
	};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		for(const char *const *mode = MODES("--sequential", "--wt 2", "--wt 2 " FORCED); *mode; mode++) {
			const struct outcome run = simulate(*mode, KNOWN "phold %s", cases[i].options);
			expect_net_events(&run, cases[i].events);
		}
	}
}

Test(phold, a_mass_of_ties_has_one_order)
{
	const struct outcome reference = simulate("--sequential", KNOWN "phold --nlp=3000 --end=12 --remote=1");
	for(const char *const *mode = threads; *mode; mode++) {
		const struct outcome run = simulate(*mode, KNOWN "phold --nlp=3000 --end=12 --remote=1");
		cr_expect_str_eq(statistic_text(&run, "digest"), statistic_text(&reference, "digest"), "%s", *mode);
	}
}

Test(ties, go_in_the_order_of_ross)
{
	for(const char *const *mode = threads; *mode; mode++) {
		const struct outcome run = simulate(*mode, KNOWN "ties --end=100");
		expect_net_events(&run, 1522);
		expect_output(&run, "H = 6573097370535331231\n");
	}
}

#define SEEDS                                                                                                          \
	"--rng-seed1=5 --rng-seed2=6 --rng-seed3=7 --rng-seed4=4000000000 --core-rng-seed1=1 --core-rng-seed2=2 "      \
	"--core-rng-seed3=3 --core-rng-seed4=4"
#define CHECKSUM "grep -E '^tour:|Net Events|Past End' output | cksum"

static const struct tour {
	const char *command, *checksum;
} tours[] = {
    {"ross-tour --end=100 --nkp=3", "1485563012 5199\n"},
    {"ross-custom_tour --end=100 --nkp=3", "1890562764 5712\n"},
    {"ross-tour --end=40 --nkp=4 --early", "1106150354 8312\n"},
    {"ross-custom_tour --end=40 --nkp=4 --early", "2854614921 4725\n"},
    {"ross-tour --end=60 --nkp=1 --early " SEEDS, "2216244377 3590\n"},
    {"ross-custom_tour --end=60 --nkp=1 --early " SEEDS, "330839369 3319\n"},
};

static void expect_tours(size_t count, const char *const *modes)
{
	enter_scratch_folder();
	for(; *modes; modes++) {
		for(const struct tour *tour = tours; tour < tours + count; tour++) {
			const struct outcome run = simulate(*modes, HERE "/%s >output", tour->command);
			expect_error(&run, 0,
			             strstr(tour->command, "--early") ? "events were lost, as ROSS loses them" : "");
			cr_expect_str_eq(must(CHECKSUM), tour->checksum, "%s", run.command);
		}
	}
}

Test(tour, prints_what_it_does_on_ross_on_any_number_of_threads)
{
	expect_tours(COUNT_OF(tours), threads);
	expect_tours(COUNT_OF(tours), MODES(EMULATED " --force-rollback 0.2"));
}

#define POLICY(name) "--wt 2 --force-rollback 0.05 --log-policy=" name

Test(tour, and_with_every_tracker_policy_and_scheme)
{
	expect_tours(3,
	             MODES(PAGE_MODES, "--wt 2 --validate", "--wt 2 --grain=chunk " FORCED, POLICY("autonomic"),
	                   POLICY("evolutionary"), POLICY("q-learning"), POLICY("event-history"),
	                   POLICY("ronngren-ayani"), POLICY("fleischmann-wilsey"), "--wt 2 --sync=conservative",
	                   "--wt 2 --sync=arrival-pattern", "--wt 2 --sync=global-order", "--wt 2 --sync=local-order"));
}

/* A run that reaches --simulation-time saves, and then ends as usual. */
Test(tour, and_across_saves)
{
	static const char *const legs[] = {"--wt 2 --simulation-time 5", "--resume save --simulation-time 17",
	                                   "--resume save --wt 3 --no-balance"};
	enter_scratch_folder();
	for(const struct tour *tour = tours; tour < tours + 3; tour++) {
		must("rm -f save output");
		for(size_t i = 0; i < COUNT_OF(legs); i++)
			must("{ REWARP_OPTIONS='--save save %s' " HERE "/%s --synch=%d; echo $? >status; } | "
			     "sed '%s' >>output && exit $(cat status)",
			     legs[i], tour->command, i == 1 ? 1 : 3, i + 1 < COUNT_OF(legs) ? "/^tour: LP/,$d" : "");
		cr_expect_str_eq(must(CHECKSUM), tour->checksum, "%s", tour->command);
	}
}

#define HOOKS "@ hook 10 0 0\n@ hook 20 1 0\n@ hook 30 2 0\n@ hook 40 5 0\n@ hook 50 6 1\n"

Test(corners, libcs_generators_new_types_an_earlier_end_and_the_hook_are_as_on_ross)
{
	static const struct {
		const char *name, *output;
		unsigned long events;
	} cases[] = {
	    {"rand",
	     "@ 1804289383 0.000000\n@ 846930886 0.000985\n@ 1681692777 89401895\n@ 1714636915 379337186\n"
	     "@ 1957747793 782977366\n@ 424238335 196130996\n@ 719885386 198207689\n@ 1649760492 1046291021\n",
	     6},
	    {"types", "@ otherwise 38\n@ otherwise 39\n@ otherwise 40\n", 6},
	    {"end", "", 4},
	    {"hook", HOOKS, 6},
	    {"revived", HOOKS "@ hook 60 7 1\n", 7},
	};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		for(const char *const *mode = threads; *mode; mode++) {
			const struct outcome run = simulate(*mode, HERE "/ross-corners -- %s", cases[i].name);
			expect_net_events(&run, cases[i].events);
			cr_expect(strncmp(run.out, cases[i].output, strlen(cases[i].output)) == 0 &&
			              run.out[strlen(cases[i].output)] == '\n' && !strstr(run.err, "warning"),
			          "%s:\n%s%s", run.command, run.out, run.err);
		}
	}
}

Test(example, needs_no_reverse_handler_and_passes_check)
{
	const struct outcome run = simulate("--wt 2 --force-rollback 0.01", BUILD_DIR "/examples/docks");
	expect_net_events(&run, 1001542);
	expect_output(&run, "489699 rides, of which 382070 began with a wait; 238.992 minutes waited for each ride\n");
	const struct outcome check = simulate("--check", BUILD_DIR "/examples/docks --end=100");
	expect_error(&check, 0, "--check found that every event repeats");
}

Test(mpi, calls_work_as_on_one_rank)
{
	enter_scratch_folder();
	cr_expect_str_eq(
	    must(HERE "/ross-one_rank"),
	    "rank 0 1 1\ncollectives 1 2 4 0 2 3\nscattered 3 4 4 1 2 3\nreceived 9 0 5 6\nanswers 0 0 1 8\n"
	    "columns 1 2 4 5 6 7 9 10\nrecords 13 24 b 2.5 3\nfile 1 7 ghbcd 5\n");
}
