/* Drives `rewarp study` and `rewarp report` as a user does, each test in a directory of its own. */
#include "driver.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

TestSuite(study, .init = enter_directory);
TestSuite(report, .init = enter_directory);

Test(study, runs_every_combination_in_turn_and_writes_a_row_for_each)
{
	EXPECT_STATUS(0, "study", "--vary", "tracker=rewrite,mprotect", "--vary", "seconds=1,3", "--repeat", "2",
	              "--out", "new/out", "--", FAKE_MODEL);
	const char *table = contents("new/out/results.csv");
	cr_assert_eq(occurrences(table, "\n"), 9);
	const char *rows[] = {"run,repetition,tracker,seconds,status,",
	                      "\n1,1,rewrite,1,ok,",
	                      "\n2,1,rewrite,3,ok,",
	                      "\n3,1,mprotect,1,ok,",
	                      "\n5,2,rewrite,1,ok,",
	                      "\n8,2,mprotect,3,ok,",
	                      ",3,simulation-time,,00000000c0ffee00,1000000,"};
	for(size_t i = 0; i < COUNT_OF(rows); i++)
		expect_in(table, rows[i]);

	const char *page = contents("new/out/report.html");
	const char *titles[] = {"Time",           "Time against seconds", "Where the time went", "Progress",
	                        "Mode over time", "Interval over time",   "Memory over time",    "Peak memory"};
	for(size_t i = 0; i < COUNT_OF(titles); i++)
		expect_in(page, text_of("<h2>%s</h2>\n<svg", titles[i]));
	expect_in(page, "All digests that should agree do.");
}

Test(study, each_kind_of_setting_reaches_the_model_in_its_own_way)
{
	setenv("REWARP_OPTIONS", "--seed 5", 1);
	setenv("LPS", "1", 1);
	EXPECT_STATUS(0, "study", "--vary=sequential=on,off", "--vary=p=4", "--vary=rate=1\\,5", "--vary=LPS=64",
	              "--repeat=1", "--out=out", FAKE_MODEL, "--lp", "16");
	expect_in(contents("out/runs/0001.out"), "argument --lp\nargument 16\nargument --rate=1,5\n"
	                                         "engine --seed\nengine 5\nengine --sequential\nengine --p=4\n");
	expect_in(contents("out/runs/0002.out"), "engine 5\nengine --p=4\n");
	expect_in(contents("out/runs/0002.out"), "LPS 64\n");
}

Test(study, ranks_run_under_the_launcher_with_their_variables)
{
	cr_assert(!symlink(FAKE_MODEL, "launcher"));
	EXPECT_STATUS(0, "study", "--vary=ranks=2", "--vary=LPS=8", "--launcher=./launcher --quiet", "--repeat=1",
	              "--out=out", "model");
	expect_in(contents("out/runs/0001.out"),
	          "argument --quiet\nargument -n\nargument 2\nargument -x\nargument LPS\n"
	          "argument -x\nargument REWARP_OPTIONS\nargument model\n");
}

Test(study, plots_schemes_against_the_threshold)
{
	EXPECT_STATUS(0, "study", "--vary=sync=global-order,local-order", "--vary=sync-threshold=0,0.01,1",
	              "--repeat=1", "--out=out", FAKE_MODEL);
	const char *page = contents("out/report.html");
	expect_in(page, "<h2>Time against sync-threshold</h2>");
	expect_in(page, "<h2>Undone events against sync-threshold</h2>");
	expect_in(page, "<h2>Predictions</h2>");
	expect_in(page, ">local-order</text>");
	expect_in(page, "too few runs to tell it from noise");
}

Test(study, records_runs_that_go_wrong_and_goes_on)
{
	EXPECT_STATUS(1, "study", "--vary=act=fail,crash,babble,behave", "--repeat=1", "--out=out", FAKE_MODEL);
	const char *table = contents("out/results.csv");
	cr_assert_eq(occurrences(table, ",failed,"), 3);
	expect_in(table, "exit status 1: fake: error: LP 3");
	expect_in(table, "killed by signal 9");
	expect_in(table, "runs/0003.json is damaged");
	expect_in(table, "\n4,1,behave,ok,");
	expect_in(contents("out/report.html"), "&#60;b&#62;failed");
}

static bool is_running(const char *process)
{
	FILE *stream = fopen(text_of("/proc/%s/cmdline", process), "r");
	const bool running = stream && getc(stream) != EOF;
	if(stream)
		fclose(stream);
	return running;
}

Test(study, ends_a_run_that_overstays_with_its_children)
{
	EXPECT_STATUS(1, "study", "--timeout=2", "--repeat=1", "--out=out", FAKE_MODEL, "--act=hang");
	expect_in(contents("out/results.csv"), "\n1,1,timed-out,");
	for(int tries = 0; tries < 100 && is_running(contents("child")); tries++)
		usleep(100000);
	cr_assert(!is_running(contents("child")));
}

Test(study, resumes_after_an_interruption_and_can_be_extended)
{
	EXPECT_STATUS(128 + SIGTERM, "study", "--vary=act=behave,interrupt", "--repeat=1", "--out=out", FAKE_MODEL);
	cr_assert_eq(occurrences(contents("out/results.csv"), ",ok,"), 1);
	write_file("out/runs/0001.out", "kept");
	EXPECT_STATUS(0, "study", "--vary=act=behave,interrupt", "--repeat=2", "--out=out", FAKE_MODEL);
	cr_assert_eq(occurrences(contents("out/results.csv"), ",ok,"), 4);
	cr_assert_str_eq(contents("out/runs/0001.out"), "kept");
}

Test(study, never_writes_over_other_results)
{
	cr_assert(!symlink(FAKE_MODEL, "model"));
	EXPECT_STATUS(0, "study", "--vary=p=1", "--repeat=1", "--out=out", "./model");
	const char *table = contents("out/results.csv");
	EXPECT_STATUS(1, "study", "--vary=p=2", "--out=out", "./model");
	expect_in(messages, "out holds another study");
	EXPECT_STATUS(1, "study", "--out=.", "./model");
	expect_in(messages, "is not empty");

	cr_assert(!remove("model") && !symlink(rewarp, "model"));
	EXPECT_STATUS(1, "study", "--vary=p=1", "--out=out", "./model");
	expect_in(messages, "executable");

	cr_assert(!flock(open("out", O_RDONLY | O_CLOEXEC), LOCK_EX));
	EXPECT_STATUS(1, "study", "--vary=p=1", "--out=out", "./model");
	expect_in(messages, "another study is running");
	cr_assert_str_eq(contents("out/results.csv"), table);
}

Test(study, flags_digests_only_where_they_should_agree)
{
	setenv("FAKE_DIGEST_OF", "seed", 1);
	EXPECT_STATUS(0, "study", "--vary=seed=1,2", "--vary=wt=1,2", "--repeat=1", "--out=seeds", FAKE_MODEL);
	setenv("FAKE_DIGEST_OF", "p", 1);
	EXPECT_STATUS(1, "study", "--vary=p=off,7", "--vary=wt=1,2", "--repeat=1", "--out=intervals", FAKE_MODEL);
	expect_in(messages, "Digests disagree in 4 of 4 runs");
	cr_assert_eq(occurrences(contents("intervals/results.csv"), ",no,"), 4);
	expect_in(contents("intervals/report.html"), "Run 3 (p=7, wt=1): 7");
}

Test(study, compares_the_digests_of_output_among_the_runs_that_have_one)
{
	setenv("FAKE_OUTPUT_OF", "p", 1);
	EXPECT_STATUS(0, "study", "--vary=p=off,7", "--vary=wt=1,2", "--repeat=1", "--out=some", FAKE_MODEL);
	EXPECT_STATUS(1, "study", "--vary=p=5,7", "--repeat=1", "--out=all", FAKE_MODEL);
	expect_in(contents("all/report.html"), "Run 2 (p=7): 00000000c0ffee00, output 7");
}

Test(study, compares_what_main_prints_and_the_models_results_too)
{
	setenv("FAKE_RESULT_OF", "wt", 1);
	EXPECT_STATUS(1, "study", "--vary=wt=1,2", "--repeat=1", "--out=results", FAKE_MODEL, "--slope=1");
	expect_in(contents("results/report.html"), "it differs in its results");
	setenv("FAKE_OUTPUT_OF", "p", 1);
	setenv("FAKE_TALKS", "1", 1);
	EXPECT_STATUS(1, "study", "--vary=wt=1,2", "--repeat=1", "--out=printed", FAKE_MODEL, "--p=1");
	expect_in(contents("printed/report.html"), "it differs in its standard output");
}

Test(study, a_misspelt_word_stops_it_though_the_model_would_not_say_so_or_says_it_otherwise)
{
	static const char hold[] = BUILD_DIR "/tests/kernel/hold", pcs[] = BUILD_DIR "/models/pcs";
	EXPECT_STATUS(2, "study", "--vary=log-polcy=full,adaptive", "--out=out", hold);
	expect_in(messages, "--log-polcy is no option");
	EXPECT_STATUS(2, "study", "--vary=scenario=daly,fading", "--out=out", pcs);
}

Test(study, awkward_text_stays_text)
{
	const char *out = "it's \"<script>\" `touch ran` $(touch ran)";
	EXPECT_STATUS(0, "study", "--vary", "note==1+1,`touch ran`,\"<script>'%s%n@x\\,\n&lt;", "--vary",
	              "tracker=a 'b' \\\"c", "--repeat=1", "--out", out, FAKE_MODEL, "</pre><script>`touch ran`");
	cr_assert(access("ran", F_OK));

	const char *given = contents(text_of("%s/runs/0002.out", out));
	expect_in(given, "argument </pre><script>`touch ran`\nargument --note=`touch ran`\n");
	expect_in(given, "engine --tracker=a 'b' \\\"c\n");

	const char *table = contents(text_of("%s/results.csv", out));
	expect_in(table, "\n1,1,'=1+1,\"a 'b' \\\"\"c\",ok,");
	expect_in(table, "\n3,1,\"\"\"<script>'%s%n@x,\n&lt;\",");

	const char *page = contents(text_of("%s/report.html", out));
	cr_assert_eq(occurrences(page, "<script"), 0);
	expect_in(strstr(page, "<svg"), ">`touch ran`</text>");
	expect_in(strstr(page, "<svg"), ">\"&lt;script>'%s%n@x, &amp;lt;</text>");
	expect_in(page, "<tr title=\"note=&#34;&#60;script&#62;&#39;%s%n@x,\n&#38;lt;, tracker=");
	expect_in(strstr(page, "<figcaption>"), "All have tracker=a &#39;b&#39; \\&#34;c.");
	expect_in(strstr(page, "<h2>Progress"), ">`touch ran`</text>");

	EXPECT_STATUS(0, "study", "--vary=tracker=a 'b' \\\"c,<script>`touch ran`", "--vary=p=1,2", "--repeat=1",
	              "--out=two", FAKE_MODEL);
	cr_assert(access("ran", F_OK));
	page = contents("two/report.html");
	cr_assert_eq(occurrences(page, "<script"), 0);
	expect_in(figure_svg(page, "Time"), ">a 'b' \\\"c</text>");
	expect_in(figure_svg(page, "Time against p"), ">&lt;script>`touch ran`</text>");
	expect_in(figure_svg(page, "Progress"), ">a 'b' \\\"c / 2</text>");
}

Test(study, wrong_usage_names_its_cause_and_creates_nothing)
{
	const char *cases[][3] = {
	    {"--vary=p", "--seed=1", "NAME=A,B"},
	    {"--vary=p=1,,2", "--seed=1", "empty value"},
	    {"--vary=p=1,1", "--seed=1", "twice"},
	    {"--vary=ranks=two", "--seed=1", "whole number"},
	    {"--repeat=0", "--seed=1", "--repeat"},
	    {"--timeout=soon", "--seed=1", "--timeout"},
	    {"--vary=wt=1,2", "--wt", "remove it from the model's arguments"},
	    {"--vary=p=1", "--stats-json=x", "the study sets --stats-json"},
	};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		EXPECT_STATUS(2, "study", cases[i][0], "--out=out", "--", FAKE_MODEL, cases[i][1]);
		expect_in(messages, cases[i][2]);
	}
	EXPECT_STATUS(2, "study", "--out=out");
	EXPECT_STATUS(2, "study", FAKE_MODEL);
	EXPECT_STATUS(1, "study", "--out=out", "./missing");
	expect_in(messages, "cannot run ./missing");
	cr_assert(access("out", F_OK));
}

Test(report, draws_the_same_page_as_the_study)
{
	EXPECT_STATUS(0, "study", "--vary=wt=1,2", "--repeat=2", "--out=out", FAKE_MODEL);
	cr_assert(!rename("out/report.html", "first.html"));
	EXPECT_STATUS(0, "report", "out");
	cr_assert(strcmp(contents("out/report.html"), contents("first.html")) == 0);
}

static void write_statistics(const char *tracker, double seconds)
{
	write_file(text_of("%s-%g.json", tracker, seconds),
	           text_of("{\"format\": 1, \"seconds\": %g, \"digest\": \"d\", \"events\": {\"committed\": 6},"
	                   " \"run\": {\"lps\": 4, \"tracker\": \"%s\"}}",
	                   seconds, tracker));
}

Test(report, groups_loose_files_and_says_what_is_noise)
{
	for(int i = 1; i <= 3; i++) {
		write_statistics("rewrite", i);
		write_statistics("mprotect", i + 1);
		write_statistics("userfaultfd", i + 8);
	}
	EXPECT_STATUS(0, "report", ".", "--out=page.html");
	const char *page = contents("page.html");
	expect_in(page, ">rewrite<td>3<td>2.000 ± 2.484<td>3<");
	expect_in(page, "<td>fastest; its lead is within noise</tr>");
	expect_in(page, "<td>1.50× the fastest; within noise</tr>");
	expect_in(page, "<td>5.00× the fastest</tr>");
}

Test(report, a_damaged_file_gets_an_error_that_names_it)
{
	const char *damaged[] = {
	    "",
	    "{\"format\": 1, \"seconds\"",
	    "[]",
	    "{\"format\": 2}",
	    "{\"format\": 1, \"seconds\": \"1\", \"digest\": \"d\", \"events\": {\"committed\": 6}}",
	    "{\"format\": 1, \"seconds\": 1, \"digest\": \"d\", \"events\": {\"committed\": 6}, \"timeline\": [3]}"};
	for(size_t i = 0; i < COUNT_OF(damaged); i++) {
		write_file("broken.json", damaged[i]);
		EXPECT_STATUS(1, "report", "broken.json");
		expect_in(messages, "broken.json is damaged");
	}
	EXPECT_STATUS(1, "report", "absent.json");
	expect_in(messages, "absent.json");
	write_file("study.json", "{\"format\": 1, \"runs\": [7]}");
	EXPECT_STATUS(1, "report", ".");
	expect_in(messages, "study.json is damaged");
	cr_assert(access("report.html", F_OK));
}

/* The numbers 1 to 5 have a mean of 3 and a variance of 2.5, and Student's t for 4 degrees of freedom is 2.776. */
Test(study, a_range_of_seeds_gives_each_result_its_mean_and_interval_however_often_it_repeats)
{
	EXPECT_STATUS(0, "study", "--vary=seed=1..5", "--vary=slope=1,10", "--repeat=2", "--out=out", FAKE_MODEL);
	const char *means = contents("out/means.csv");
	cr_assert(strstr(means, "slope=1,'-delay,5,3,1.03") && strstr(means, "slope=10,'-delay,5,30,10.3"), "%s",
	          means);
	cr_assert(strstr(contents("out/results.csv"), ",results.-delay\n"));
	cr_assert(strstr(contents("out/report.html"), ">slope=10<td>5<td>30<td>10.3"));
	EXPECT_STATUS(2, "study", "--vary=seed=5..1", "--out=falling", FAKE_MODEL);
}

Test(study, a_misspelt_option_stops_it_at_once_and_the_folder_can_be_used_again)
{
	EXPECT_STATUS(2, "study", "--vary=sekonds=1,2", "--out=out", FAKE_MODEL);
	cr_assert(occurrences(messages, "unrecognized option '--sekonds'") == 1, "%s", messages);
	EXPECT_STATUS(0, "study", "--vary=seconds=1,2", "--repeat=1", "--out=out", FAKE_MODEL);
}

Test(report, files_whose_options_differ_are_not_repetitions)
{
	EXPECT_STATUS(0, "study", "--vary=p=1,7", "--repeat=1", "--out=out", FAKE_MODEL);
	EXPECT_STATUS(0, "report", "out/runs/0001.json", "out/runs/0002.json");
	const char *page = contents("report.html");
	cr_assert(strstr(page, "\">1<td>1<") && strstr(page, "\">7<td>1<"));
}
