#include "driver.h"

#include <string.h>

TestSuite(speedup, .init = enter_directory);

/* 11, 12 and 13 have a standard error of the root of 1/3. Against a constant, 2 degrees of freedom remain, so the
 * margin of 12 / 4 is 4.303 * 0.57735 / 4 = 0.621. */
Test(speedup, is_the_sequential_time_over_the_parallel_one_with_its_interval)
{
	for(int i = 0; i < 3; i++) {
		write_run(text_of("a%d.json", i), 11 + i, "\"threads\": 0", "");
		write_run(text_of("b%d.json", i), 4, "\"threads\": 4", "");
	}
	EXPECT_STATUS(0, "report", ".");
	const char *page = contents("report.html");
	expect_in(page, "<td>12.0 ± 2.5<td>baseline<");
	expect_in(page, "<td>4.000 ± 0.000<td>3.00 ± 0.62<");
	expect_in(figure_script(page, "Speedup"), "$means << END\n3 0.621");
	cr_expect_not(strstr(page, "For the measured speedup"));
}

/* The fake model takes `seconds` sequentially, and that over `wt` otherwise. */
Test(speedup, each_scenario_has_its_own_baseline_whatever_the_other_engine_factors)
{
	EXPECT_STATUS(0, "study", "--vary=seconds=8,24", "--vary=sequential=on,off", "--vary=wt=2,4",
	              "--vary=log-policy=full,incremental", "--repeat=2", "--out=out", FAKE_MODEL, "--scales=1");
	const char *table = contents("out/results.csv");
	expect_in(table, ",speedup,speedup_low,speedup_high,speedup_kind\n");
	cr_expect_eq(occurrences(table, ",1,,,baseline\n"), 16);
	cr_expect_eq(occurrences(table, ",2,2,2,measured\n"), 8);
	cr_expect_eq(occurrences(table, ",4,4,4,measured\n"), 8);
	expect_in(figure_script(contents("out/report.html"), "Speedup against wt"), "\n2 2 0\n4 4 0\n");
}

Test(speedup, a_validated_run_is_no_baseline_beside_a_plain_one)
{
	write_run("a.json", 6, "\"threads\": 0", "");
	write_run("b.json", 60, "\"threads\": 0, \"log_policy\": \"validation\"", ", \"validation\": {\"checked\": 6}");
	write_run("c.json", 12, "\"threads\": 2", "");
	EXPECT_STATUS(0, "report", ".");
	const char *page = contents("report.html");
	expect_in(page, "<td>12.0<td>0.50<");
	expect_in(page, "<td>60.0<td>0.10<");
	cr_expect_geq(value_after(figure_script(page, "Speedup"), "GPVAL_X_MAX"), 1);
}

Test(speedup, a_sequential_run_of_something_else_is_no_baseline)
{
	write_run("a.json", 6, "\"threads\": 0", "");
	write_run("b.json", 3, "\"threads\": 2, \"lps\": 9", "");
	write_file("c.json", "{\"format\": 1, \"seconds\": 3, \"digest\": \"e\", \"events\": {\"committed\": 6}, "
	                     "\"run\": {\"threads\": 2}}");
	EXPECT_STATUS(0, "report", ".");
	cr_expect_not(strstr(contents("report.html"), "Speedup"));
}

/* 2, 3 and 4 have a margin of 4.303 * 0.57735 = 2.48. */
Test(speedup, of_an_emulated_run_is_called_a_prediction)
{
	for(int i = 0; i < 3; i++)
		write_run(text_of("%d.json", i), 9, "\"threads\": 8",
		          text_of(", \"emulation\": {\"seconds\": 1, \"speedup\": %d}", 2 + i));
	EXPECT_STATUS(0, "report", ".");
	const char *page = contents("report.html");
	expect_in(page, "<th>Predicted speedup<");
	expect_in(page, "<td>3.00 ± 2.48<");
	expect_in(figure_script(page, "Predicted speedup"), "$means << END\n3 2.484");

	write_run("a.json", 6, "\"threads\": 0", "");
	write_run("b.json", 4, "\"threads\": 2", "");
	EXPECT_STATUS(0, "report", ".");
	expect_in(contents("report.html"), "<td>3.00 ± 2.48<br>predicted<");
	expect_in(contents("report.html"), "<td>1.50<td>");
}

Test(speedup, without_a_sequential_run_the_page_says_how_to_get_it)
{
	EXPECT_STATUS(0, "study", "--vary=wt=1,2", "--repeat=1", "--out=out", FAKE_MODEL);
	cr_expect_eq(occurrences(contents("out/report.html"), "--vary sequential=on,off"), 1);
	cr_expect_not(strstr(contents("out/results.csv"), "speedup"));
}
