/* The programs in the manual, cut out of their pages, and the links of the manual as it is installed. */
#include "results.h"

#include <ctype.h>
#include <glob.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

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

Test(tutorial, its_model_passes_the_check)
{
	const struct outcome outcome =
	    shell("%s", build_page("tutorial.md", "", "--lp 16 --simulation-time 100 --check"));
	expect_status(&outcome, 0);
	cr_expect(strstr(outcome.err, "--check found that every event repeats"), "%s", outcome.err);
}

Test(manual, the_version_3_example_runs_to_its_termination_time)
{
	const struct outcome outcome = simulate("--wt 2", "%s", build_page("v3.md", "--api=v3", ""));
	expect_status(&outcome, 0);
	cr_expect_eq(statistic(&outcome, "events.committed"), 16 * 999, "16 tokens move at times 1 to 999");
}

static void enter_installed_manual(void)
{
	cr_assert(chdir(scratch_folder()) == 0);
	const struct outcome install = shell("cmake --install '" BUILD_DIR "' --component manual --prefix \"$PWD\"");
	expect_status(&install, 0);
	cr_assert(chdir("share/doc/rewarp") == 0);
}

/* What `filter` makes of the page's lines outside fenced code. */
static char *filter_prose(const char *page, const char *filter)
{
	const struct outcome outcome = shell("awk '/^```/ { inside = !inside; next } !inside' '%s' | %s", page, filter);
	return outcome.out;
}

/* Turns a heading into its anchor, in place, by GitHub's rule. */
static const char *anchor_of(char *heading)
{
	char *end = heading;
	for(const char *letter = heading; *letter; letter++) {
		if(*letter == ' ')
			*end++ = '-';
		else if(isalnum((unsigned char)*letter) || strchr("-_", *letter))
			*end++ = (char)tolower((unsigned char)*letter);
	}
	*end = '\0';
	return heading;
}

static bool has_anchor(const char *page, const char *anchor)
{
	char *headings = filter_prose(page, "sed -n 's/^##* //p'");
	while(headings && *headings)
		if(!strcmp(anchor_of(strsep(&headings, "\n")), anchor))
			return true;
	return false;
}

static bool resolves(const char *page, const char *link)
{
	char folder[PATH_MAX], target[PATH_MAX];
	const int path_length = (int)strcspn(link, "#");
	snprintf(folder, sizeof folder, "%s", page);
	snprintf(target, sizeof target, "%s/%.*s", dirname(folder), path_length, link);
	const char *file = path_length ? target : page;
	return access(file, R_OK) == 0 && (!link[path_length] || has_anchor(file, link + path_length + 1));
}

TestSuite(installed_manual, .init = enter_installed_manual);

Test(installed_manual, every_relative_link_leads_to_a_file_and_its_heading)
{
	unsigned checked = 0;
	for(char *pages = shell("find . -name '*.md'").out; pages && *pages;) {
		const char *page = strsep(&pages, "\n");
		char *links = filter_prose(page, "grep -o ']([^):]*)' | sed 's/^](//; s/)$//'");
		for(; links && *links; checked++) {
			const char *link = strsep(&links, "\n");
			cr_expect(resolves(page, link), "%s has a dead link to %s", page, link);
		}
	}
	cr_expect_gt(checked, 0);
}

Test(installed_manual, its_index_lists_every_page)
{
	glob_t pages;
	const char *index = shell("cat README.md").out;
	cr_assert(glob("docs/*.md", 0, NULL, &pages) == 0);
	for(size_t i = 0; i < pages.gl_pathc; i++)
		cr_expect(strstr(index, pages.gl_pathv[i]), "README.md does not link to %s", pages.gl_pathv[i]);
	globfree(&pages);
}
