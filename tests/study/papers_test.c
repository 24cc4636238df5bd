#include "driver.h"

#include "study/files.h"

#include <stdlib.h>
#include <string.h>

TestSuite(papers, .init = enter_directory);

static void expect_whole_page(const char *name, int experiments, const char *figure)
{
	EXPECT_STATUS(0, "study", "--paper", name, "--length=0.01", "--repeat=1");
	const char *page = contents(text_of("%s/report.html", name));
	cr_expect_not(strstr(messages, "no result") || strstr(strstr(messages, "Claim"), "nan"), "%s",
	              strstr(messages, "Claim"));
	cr_expect_eq(occurrences(page, "Its own page"), experiments);
	expect_in(page, text_of("rewarp study --paper %s --length=0.01", name));
	expect_in(figure_svg(page, figure), "<path");
	expect_in(messages, "predictions");
}

Test(papers, autonomic_has_a_figure_for_every_claim)
{
	expect_whole_page("autonomic", 4, "Memory over time, fading");
}

Test(papers, so_has_evolutionary)
{
	expect_whole_page("evolutionary", 3, "Event rate against virtual time, urban");
}

Test(papers, so_has_q_learning)
{
	expect_whole_page("q-learning", 3, "Interval");
}

Test(papers, so_has_synchronisation)
{
	expect_whole_page("synchronisation", 4, "Speedup");
}

/* The eleventh run has the second of three policies, at the last of four ratios. */
Test(papers, a_claims_figure_is_that_of_its_runs)
{
	expect_whole_page("event-history", 4, "Coasting length");
	const char *problem;
	const json_t *run = read_statistics("event-history/phold/runs/0011.json", &problem);
	cr_assert_str_eq(text_at(run, "run.log_policy"), "ronngren-ayani");
	cr_assert_float_eq(number_at(run, "time.events") / number_at(run, "events.executed"), 300e-6, 1e-6);
	expect_in(contents("event-history/report.html"),
	          text_of("about 5<td class=\"setting\">%.2f<",
	                  number_at(run, "events.executed") / number_at(run, "logs.full")));
}

Test(papers, a_wrong_request_is_refused_before_anything_is_written)
{
	EXPECT_STATUS(2, "study", "--paper=nonsense");
	expect_in(messages, "the choices are autonomic, evolutionary");
	EXPECT_STATUS(2, "study", "--paper=autonomic", "--vary=wt=1,2");
	EXPECT_STATUS(2, "study", "--length=2", "--out=out", FAKE_MODEL);
	attempt("mkdir mine && echo precious >mine/report.html");
	EXPECT_STATUS(1, "study", "--paper=autonomic", "--out=mine");
	cr_expect_str_eq(contents("mine/report.html"), "precious\n");
	setenv("REWARP_OPTIONS", "--wt 3", 1);
	EXPECT_STATUS(2, "study", "--paper=autonomic");
	cr_expect_str_eq(attempt("ls").output, "mine\n");
}
