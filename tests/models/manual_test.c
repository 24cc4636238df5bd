/* The programs in the manual, cut out of their pages. */
#include "results.h"

#include <stdio.h>

/* Joins the page's C blocks, compiles them, and returns the command that runs them. */
static const char *build_page(const char *page, const char *flags, const char *arguments)
{
	static char command[256];
	const struct outcome build =
	    shell("cd %s && awk '/^```/ { inside = $0 == \"```c\"; next } inside' '" SOURCE_DIR "/docs/%s' >page.c && "
	          "'" BUILD_DIR "/bin/rewarp-cc' -O2 -Wall -Werror %s page.c -o page",
	          scratch_folder(), page, flags);
	expect_status(&build, 0);
	snprintf(command, sizeof command, "%s/page %s", scratch_folder(), arguments);
	return command;
}

static double mean_wait(const struct outcome *outcome)
{
	return printed(outcome, "mean wait");
}

Test(tutorial, gives_one_result_in_every_mode)
{
	expect_rollback_to_be_invisible(build_page("tutorial.md", "-Wextra", "--lp 16 --simulation-time 1000"));
}

Test(tutorial, a_lone_station_has_the_mean_wait_of_an_m_m_1_queue)
{
	const char *command = build_page("tutorial.md", "", "--lp 1 --onward 0 --rate 0.8 --simulation-time 500000");
	expect_estimate(command, mean_wait, 0.8 / (1 - 0.8));
}

Test(tutorial, the_network_obeys_jacksons_theorem)
{
	expect_estimate(build_page("tutorial.md", "", "--lp 8 --simulation-time 20000"), mean_wait, 0.6 / (1 - 0.6));
}

Test(manual, the_version_3_example_runs_to_its_termination_time)
{
	const struct outcome outcome = simulate("--wt 2", "%s", build_page("v3.md", "--api=v3", ""));
	expect_status(&outcome, 0);
	cr_expect_eq(statistic(&outcome, "events.committed"), 16 * 999, "16 tokens move at times 1 to 999");
}
