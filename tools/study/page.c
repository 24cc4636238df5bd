#include "study/page.h"

#include "study/charts.h"
#include "study/estimates.h"
#include "study/files.h"
#include "study/html.h"
#include "study/labels.h"
#include "study/speedup.h"

#include <math.h>
#include <string.h>

enum { LONGEST_UNBROKEN = 18 };

static bool has_failed(const struct run *run)
{
	return !run->statistics;
}

static bool has_other_digest(const struct run *run)
{
	return run->digest_differs;
}

static const char *digests_of(const struct run *run)
{
	const char *output = text_at(run->statistics, "output_digest");
	return text_of("%s%s%s; it differs in its %s", text_at(run->statistics, "digest"), *output ? ", output " : "",
	               output, run->digest_differs);
}

/* Returns how many runs it listed. */
static size_t put_problems(struct html *page, const struct results *results, bool (*is_affected)(const struct run *),
                           const char *heading)
{
	size_t count = 0;
	foreach(run, results->runs) {
		if(!is_affected(run))
			continue;
		if(!count++)
			fprintf(page->stream, "<div class=\"problem\"><p>%s</p><ul>\n", heading);
		fputs("<li>", page->stream);
		html_text(page, text_of("Run %s (%s): %s", run->name, results->groups.items[run->group].label,
		                        run->statistics ? digests_of(run) : run->detail));
		fputs("</li>\n", page->stream);
	}
	fputs(count ? "</ul></div>\n" : "", page->stream);
	return count;
}

static void put_overview(struct html *page, const struct results *results)
{
	html_records(page, &results->records);
	bool is_emulated = false;
	foreach(run, results->runs)
		is_emulated |= value_at(run->statistics, "emulation") != NULL;
	if(is_emulated)
		fputs("<p><strong>The times of emulated runs are predictions.</strong></p>\n", page->stream);
	const size_t failed = put_problems(page, results, has_failed,
	                                   "<strong>Some runs did not end well.</strong> They are in no figure.");
	const size_t differing = put_problems(
	    page, results, has_other_digest,
	    results->has_loose_files
	        ? "<strong>Digests disagree</strong> among runs with the same LPs, seed and end. If they are runs of "
	          "one model with the same parameters, they should agree."
	        : "<strong>Digests disagree</strong> among runs that simulate the same thing. The model "
	          "may use a clock or an address, or share memory across ranks; otherwise the engine is at "
	          "fault.");
	fprintf(page->stream, "<p>%zu of %zu runs ended well.%s</p>\n", results->runs.count - failed,
	        results->runs.count,
	        differing || results->runs.count - failed < 2 ? "" : " All digests that should agree do.");
}

/* A long value may break anywhere, so that it does not push the numbers out of sight. A short one stays whole. */
static void put_setting(struct html *page, const char *tag, const char *text)
{
	fprintf(page->stream, "<%s class=\"%s\">", tag, strlen(text) > LONGEST_UNBROKEN ? "setting long" : "setting");
	html_text(page, text);
}

/* What the table has besides the columns of every study. */
struct columns {
	word_list factors;
	bool has_measured, has_predicted; /* speedups */
};

static void put_speedup(struct html *page, const struct speedup *speedup, const struct columns *columns)
{
	fputs(speedup->kind == SPEEDUP_BASELINE ? "<td>baseline" : "<td>", page->stream);
	if(speedup->kind == SPEEDUP_MEASURED || speedup->kind == SPEEDUP_PREDICTED)
		fprintf(page->stream, "%.2f", speedup->value);
	if(speedup->has_interval)
		fprintf(page->stream, " ± %.2f", speedup->margin);
	if(speedup->kind == SPEEDUP_PREDICTED && columns->has_measured)
		fputs("<br>predicted", page->stream);
}

static void put_speedup_notes(struct html *page, const struct results *results, const struct columns *columns)
{
	const char *note = "";
	if(columns->has_measured)
		note = "Speedup is the mean time of all baseline runs that simulate the same thing, over the row's. ";
	if(columns->has_predicted)
		note = text_of("%sA predicted speedup is the emulator's own, over one thread. ", note);
	bool has_sequential = false;
	foreach(group, results->groups)
		has_sequential |= is_sequential(group);
	if(!*note && has_sequential)
		return;
	fputs("<p class=\"note\">", page->stream);
	html_text(page, note);
	if(!has_sequential)
		fprintf(page->stream, "For the measured speedup over a sequential run, %s.",
		        results->has_loose_files ? "add the statistics of a run with <code>--sequential</code>"
		        : columns->has_predicted
		            ? "make a study with <code>--vary sequential=on,off</code> and without emulation"
		            : "make the study with <code>--vary sequential=on,off</code>");
	fputs("</p>\n", page->stream);
}

static void put_row(struct html *page, const struct results *results, const struct group *group,
                    const struct columns *columns)
{
	const bool with_speedup = columns->has_measured || columns->has_predicted;
	fputs("<tr title=\"", page->stream);
	html_text(page, group->label);
	fputs("\">", page->stream);
	foreach(factor, columns->factors)
		put_setting(page, "td", factor_value(group, *factor));
	fprintf(page->stream, "<td>%zu", group->seconds.count);
	if(group->seconds.count) {
		const double mean = group->seconds.mean, executed = group_mean(group, "events.executed");
		const int decimals = mean < 10 ? 3 : 1;
		fprintf(page->stream, "<td>%.*f", decimals, mean);
		if(group->seconds.count > 1)
			fprintf(page->stream, " ± %.*f", decimals, margin_of(&group->seconds));
		if(with_speedup)
			put_speedup(page, &group->speedup, columns);
		fprintf(page->stream, "<td>%.0f<td>%.2f<td>%.1f<td>%.1f",
		        mean > 0 ? group_mean(group, "events.committed") / mean : 0,
		        100 * group_mean(group, "events.undone") / fmax(executed, 1),
		        group_mean(group, "logs.bytes") * 0x1p-20, group_mean(group, "memory.peak_bytes") * 0x1p-20);
	} else {
		fprintf(page->stream, "<td colspan=\"%d\">", 5 + with_speedup);
	}
	fprintf(page->stream, "<td>%s</tr>\n", group_verdict(results, group));
}

static void put_table(struct html *page, const struct results *results)
{
	group_list groups = {0};
	foreach(group, results->groups)
		APPEND(groups, group);
	struct columns columns = {.factors = telling_factors(&groups)};
	foreach(group, results->groups) {
		columns.has_measured |= group->speedup.kind == SPEEDUP_MEASURED;
		columns.has_predicted |= group->speedup.kind == SPEEDUP_PREDICTED;
	}
	fputs("<div class=\"wide\"><table>\n<tr>", page->stream);
	foreach(factor, columns.factors)
		put_setting(page, "th", *factor);
	fprintf(page->stream,
	        "<th>Runs<th>Time (s)%s<th>Events/s<th>Undone (%%)<th>Logged (MiB)<th>Peak (MiB)<th>Comparison</tr>\n",
	        columns.has_measured    ? "<th>Speedup"
	        : columns.has_predicted ? "<th>Predicted speedup"
	                                : "");
	const group_list nested = nested_groups(&groups, &columns.factors);
	foreach(group, nested)
		put_row(page, results, *group, &columns);
	fputs("</table></div>\n<p class=\"note\">", page->stream);
	html_text(page,
	          with_common_settings(
	              "Times are means with 95% confidence intervals. Each row is compared with the fastest "
	              "other row that simulates the same thing, or with all rows if there is none. A difference is "
	              "within noise if Welch's test does not find it at the 95% level.",
	              &groups));
	fputs("</p>\n", page->stream);
	put_speedup_notes(page, results, &columns);
}

static void put_estimates(struct html *page, const struct results *results)
{
	const estimate_list estimates = estimates_of(results);
	if(!estimates.count)
		return;
	fputs("<h2>The model's results</h2>\n<div class=\"wide\"><table>\n<tr><th "
	      "class=\"setting\">Settings<th>Seeds<th>Mean<th>95% "
	      "interval<th>Result</tr>\n",
	      page->stream);
	foreach(estimate, estimates) {
		const struct summary *summary = &estimate->summary;
		const double sharpness = margin_of(summary) > 0 ? log10(fabs(summary->mean) / margin_of(summary)) : 0;
		const int digits = (int)fmin(fmax(sharpness + 3, 6), 17);
		fputs("<tr>", page->stream);
		put_setting(page, "td", estimate->settings);
		fprintf(page->stream, "<td>%zu<td>%.*g<td>", summary->count, digits, summary->mean);
		if(summary->count > 1)
			fprintf(page->stream, "%.*g to %.*g", digits, summary->mean - margin_of(summary), digits,
			        summary->mean + margin_of(summary));
		fputs("<td>", page->stream);
		html_text(page, estimate->name);
		fputs("</tr>\n", page->stream);
	}
	fputs("</table></div>\n<p class=\"note\">Each seed counts once. The interval is Student's, and needs two "
	      "seeds.</p>\n",
	      page->stream);
	if(results->has_loose_files)
		fputs("<div class=\"problem\"><p>Statistics files do not record the model's own options. These means "
		      "hold only if all the runs had the same.</p></div>\n",
		      page->stream);
}

void page_write(const struct results *results, const char *path)
{
	const figure_list figures = charts_draw(results);
	struct html page = html_begin(path, "Rewarp study");
	put_overview(&page, results);
	put_estimates(&page, results);
	put_table(&page, results);
	foreach(figure, figures)
		html_figure(&page, *figure);
	html_end(&page);
}
