#include "driver.h"
#include "study/sweeps.h"
#include "study/timelines.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

TestSuite(figures, .init = enter_directory);

/* What the figure's texts say, in order, with `separator` after each. */
static const char *texts_of(const char *svg, const char *separator)
{
	const char *all = "";
	for(const char *end = svg; (end = strstr(end, "</text>")); end++) {
		const char *start = end;
		while(start[-1] != '>')
			start--;
		all = text_of("%s%.*s%s", all, (int)(end - start), start, separator);
	}
	return all;
}

Test(figures, bars_name_each_factor_once_and_each_outer_value_once_for_its_block)
{
	EXPECT_STATUS(0, "study", "--vary=a=x,y", "--vary=b=p,q", "--vary=c=u,v", "--repeat=1", "--out=out",
	              FAKE_MODEL);
	const char *page = contents("out/report.html"), *labels = "|a|b|c|x|p|u|v|q|u|v|y|p|u|v|q|u|v|";
	expect_in(texts_of(figure_svg(page, "Time"), "|"), labels);
	expect_in(texts_of(figure_svg(page, "Where the time went"), "|"), labels);
	expect_in(texts_of(figure_svg(page, "Progress"), "|"), "|a / b / c|x / p / u|x / p / v|");

	const char *script = figure_script(page, "Time");
	const double within = value_after(script, "word($means[2], 3) - word($means[1], 3)");
	cr_expect_gt(value_after(script, "word($means[3], 3) - word($means[2], 3)"), within);
	cr_expect_eq(value_after(script, "word($means[1], 4) eq word($means[3], 4)"), 1);
	cr_expect_eq(value_after(script, "word($means[1], 4) eq word($means[2], 4)"), 0);
}

Test(figures, files_in_any_order_are_grouped_by_the_outer_factor)
{
	for(int i = 0; i < 4; i++)
		write_run(text_of("%d.json", i), 1,
		          text_of("\"threads\": %d, \"tracker\": \"%c\"", 7 + i % 2, 'a' + i / 2), "");
	EXPECT_STATUS(0, "report", ".");
	expect_in(texts_of(figure_svg(contents("report.html"), "Time"), "|"), "|wt|tracker|7|a|b|8|a|b|");
}

Test(figures, a_long_value_is_shown_whole_on_several_lines)
{
	const char *value = "";
	for(int i = 0; i < 100; i++)
		value = text_of("%s%dé", value, i);
	EXPECT_STATUS(0, "study", text_of("--vary=note=%s,short", value), "--vary=p=1,2", "--repeat=1", "--out=out",
	              FAKE_MODEL);
	const char *titles[] = {"Time", "Time against p", "Where the time went", "Progress"};
	for(size_t i = 0; i < COUNT_OF(titles); i++) {
		const char *svg = figure_svg(contents("out/report.html"), titles[i]);
		expect_in(texts_of(svg, ""), value);
		cr_expect_not(strstr(svg, value));
		cr_expect_not(strstr(svg, "\xc3<"), "a line ends within a character");
	}
}

/* The times 1 and 3 have a mean of 2 and a standard error of 1, and Student's t for 1 degree of freedom is 12.706. */
Test(figures, the_axis_takes_in_both_ends_of_every_interval)
{
	for(int i = 0; i < 4; i++)
		write_run(text_of("%d.json", i), i % 2 ? 3 : 1, text_of("\"threads\": %d", 1 + i / 2), "");
	EXPECT_STATUS(0, "report", ".");
	const char *page = contents("report.html");
	const char *bars = figure_script(page, "Time"), *sweep = figure_script(page, "Time against wt");
	cr_expect_leq(value_after(bars, "GPVAL_X_MIN"), -10.706);
	cr_expect_geq(value_after(bars, "GPVAL_X_MAX"), 14.706);
	cr_expect_leq(value_after(sweep, "GPVAL_Y_MIN"), -10.706);
	cr_expect_geq(value_after(sweep, "GPVAL_Y_MAX"), 14.706);
}

static const struct figure *points_at(const double *values, size_t count)
{
	struct series series = {.label = "line"};
	for(size_t i = 0; i < count; i++)
		APPEND(series.points, {values[i], 5, 1});
	struct lines lines = {.title = "", .caption = "", .x_axis = "size", .y_axis = "it's `y`"};
	APPEND(lines.series, series);
	figure_list figures = {0};
	draw_points(&figures, &lines);
	return figures.count ? figures.items[0] : NULL;
}

Test(figures, points_get_a_tick_at_each_value_and_a_logarithmic_axis_for_a_wide_range)
{
	const struct figure *wide = points_at((double[]){1048576, 1, 1024}, 3);
	expect_in(texts_of(wide->svg, "|"), "|1|1024|1048576|");
	expect_in(wide->svg, ">size (logarithmic)<");
	expect_in(wide->svg, ">it's `y`<");
	cr_expect_float_eq(value_after(wide->script, "word($series1[2], 1) / word($series1[3], 1)"), 0.5, 1e-9);
	cr_expect_eq(value_after(wide->script, "GPVAL_Y_MIN"), 0);

	expect_in(points_at((double[]){4, 1, 2}, 3)->script, "\n1 5 1\n2 5 1\n4 5 1\n");
	expect_in(points_at((double[]){0}, 1)->script, "\n0 5 1\n");
	cr_expect_null(points_at(NULL, 0));
}

Test(figures, a_timeline_takes_the_callers_title_and_labels)
{
	EXPECT_STATUS(0, "study", "--vary=p=1,2", "--repeat=1", "--out=out", FAKE_MODEL);
	const struct results results = results_load(&(word_list){.items = (const char *[]){"out"}, .count = 1});
	results.groups.items[0].label = "ours";
	group_list groups = {0};
	APPEND(groups, &results.groups.items[0]);
	struct group failed = {.label = "failed"};
	APPEND(groups, &failed);
	figure_list figures = {0};
	draw_timeline(&figures, &groups, TIMELINE_PROGRESS, "Mine", NULL);
	cr_assert_eq(figures.count, 1);
	cr_expect_str_eq(figures.items[0]->title, "Mine");
	expect_in(figures.items[0]->svg, ">ours<");
	expect_in(figures.items[0]->script, "\n1 1000000 0\nEND");
}

Test(figures, precision_is_the_marked_and_the_paged_bytes_for_each_changed_one)
{
	write_run("a.json", 1, "\"grain\": \"plain\"", ", \"validation\": {\"changed_bytes\": 0}");
	EXPECT_STATUS(0, "report", ".");
	cr_expect_not(strstr(contents("report.html"), "Precision"));
	write_run("b.json", 1, "\"grain\": \"card\"",
	          ", \"validation\": {\"changed_bytes\": 80, \"marked_bytes\": 200, \"page_bytes\": 4096}");
	EXPECT_STATUS(0, "report", ".");
	const char *texts = texts_of(figure_svg(contents("report.html"), "Precision of tracking"), "|");
	expect_in(texts, "|grain|card|");
	expect_in(texts, "|2.5|51.2|");
	cr_expect_not(strstr(texts, "plain"));
}

static const char *event_rate_of(const char *samples)
{
	write_run("a.json", 1, "", text_of(", \"timeline\": [%s]", samples));
	EXPECT_STATUS(0, "report", "a.json");
	return figure_script(contents("report.html"), "Event rate against virtual time");
}

static const char *sample(double seconds, double gvt, int committed)
{
	return text_of("{\"seconds\": %g, \"gvt\": %g, \"committed\": %d}", seconds, gvt, committed);
}

Test(figures, the_event_rate_is_the_events_between_two_samples_over_their_seconds)
{
	const char *script = event_rate_of(text_of("%s, %s, %s, %s, %s", sample(1, 0, 0), sample(3, 10, 100),
	                                           sample(3, 15, 110), sample(3.5, 20, 310), sample(4, 1e308, 400)));
	expect_in(script, "<< END\n0 50 0\n10 50 0\n20 400 0\nEND");
}

/* Every third second commits 30 events and the others none, so any three seconds have a rate of 10. */
Test(figures, the_event_rate_of_a_long_run_is_smoothed)
{
	const char *samples = sample(0, 0, 0);
	for(int i = 1; i < 30; i++)
		samples = text_of("%s, %s", samples, sample(i, i, i / 3 * 30));
	expect_in(event_rate_of(samples), "\n20 10 0\n21 10 0\n22 10 0\n");
}

Test(figures, every_name_in_the_key_of_a_stack_starts_inside_the_figure)
{
	EXPECT_STATUS(0, "study", "--repeat=1", "--out=out", FAKE_MODEL);
	const char *svg = figure_svg(contents("out/report.html"), "Where the time went");
	expect_in(texts_of(svg, "|"), "|events|tracking|logging|restoring|coasting|waiting|scheduling|other|");
	cr_expect_not(strstr(svg, "translate(-"));
}
