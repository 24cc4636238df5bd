/* What the tests of this folder share. */
#pragma once

#include "kernel/modes.h"

#define MODELS SOURCE_DIR "/tests/effects/models"
#define SHORT_RUN " --lp 8 --simulation-time 100"
#define LINK BUILD_DIR "/bin/rewarp-cc -I" MODELS " "

/* The model checks itself as it runs, and each mode must print what the sequential run does. Returns the most events
 * that ran alone. */
static inline double expect_exact(const char *command)
{
	static const char *const modes[] = {"--wt 2 --no-balance", "--wt 2 --no-balance " FORCED,
	                                    "--wt 1 --tracker=mprotect " FORCED,
	                                    "--wt 1 --force-rollback 0.5 --validate --log-policy=adaptive"};
	const struct outcome reference = simulate("--sequential", "%s" SHORT_RUN, command);
	expect_status(&reference, 0);
	double most_alone = 0;
	for(size_t i = 0; i < COUNT_OF(modes); i++) {
		const struct outcome outcome = simulate(modes[i], "%s" SHORT_RUN, command);
		expect_same_result(&reference, &outcome);
		cr_expect_str_eq(statistic_text(&outcome, "output_digest"),
		                 statistic_text(&reference, "output_digest"));
		if(statistic(&outcome, "events.alone") > most_alone)
			most_alone = statistic(&outcome, "events.alone");
	}
	return most_alone;
}

static inline void expect_parallel(const char *command)
{
	cr_expect_eq(expect_exact(command), 0, "events of %s ran alone", command);
}

static inline void expect_some_alone(const char *command)
{
	cr_expect_gt(expect_exact(command), 0, "no event of %s ran alone", command);
}

static inline void enter_workshop(void)
{
	if(!survives_signals())
		cr_skip("an event that writes shared memory is left from a signal handler");
	enter_scratch_folder();
}
