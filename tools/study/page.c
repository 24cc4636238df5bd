#include "study/page.h"

#include "study/charts.h"
#include "study/estimates.h"
#include "study/files.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<title>Rewarp study</title>\n<style>\n"
    "body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #1a1a1a; background: white; max-width: 900px;\n"
    "       margin: 2em auto; padding: 0 1em }\n"
    "h2 { font-size: 1.15em; margin: 2em 0 0.4em }\n"
    "pre { background: #f4f4f4; padding: 0.6em 0.8em; white-space: pre-wrap }\n"
    "pre, li { overflow-wrap: anywhere }\n"
    "td:first-child { overflow-wrap: break-word; max-width: 24em }\n"
    ".wide { overflow-x: auto }\n"
    "table { border-collapse: collapse; width: 100%; font-size: 0.92em; border-block: 2px solid }\n"
    "th { border-bottom: 1px solid; vertical-align: bottom }\n"
    "th, td { padding: 0.25em 0.55em; text-align: right; font-variant-numeric: tabular-nums }\n"
    "td:not(:first-child, :last-child) { white-space: nowrap }\n"
    "tr > :first-child, tr > :last-child { text-align: left; min-width: 9em }\n"
    "figure { margin: 0; break-inside: avoid }\n"
    "figcaption, .note { color: #555; font-size: 0.92em }\n"
    ".problem { border-left: 4px solid #d55e00; background: #fdf1e7; padding: 0.1em 1em; margin: 1em 0 }\n"
    "</style>\n<h1>Rewarp study</h1>\n";

static void put_text(FILE *page, const char *text)
{
	for(; *text; text++) {
		if(strchr("<>&\"'", *text))
			fprintf(page, "&#%d;", *text);
		else
			fputc(*text, page);
	}
}

static void put_download(FILE *page, const char *label, const char *file, const char *type, const char *content)
{
	fprintf(page, " <a download=\"%s\" href=\"data:%s,", file, type);
	for(; *content; content++) {
		const unsigned char byte = *content;
		if(isalnum(byte) || strchr(".,-_=/:()", byte))
			fputc(byte, page);
		else
			fprintf(page, "%%%02X", byte);
	}
	fprintf(page, "\">%s</a>", label);
}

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
	return text_of("%s%s%s", text_at(run->statistics, "digest"), *output ? ", output " : "", output);
}

/* Returns how many runs it listed. */
static size_t put_problems(FILE *page, const struct results *results, bool (*is_affected)(const struct run *),
                           const char *heading)
{
	size_t count = 0;
	foreach(run, results->runs) {
		if(!is_affected(run))
			continue;
		if(!count++)
			fprintf(page, "<div class=\"problem\"><p>%s</p><ul>\n", heading);
		fputs("<li>", page);
		put_text(page, text_of("Run %s (%s): %s", run->name, results->groups.items[run->group].label,
		                       run->statistics ? digests_of(run) : run->detail));
		fputs("</li>\n", page);
	}
	fputs(count ? "</ul></div>\n" : "", page);
	return count;
}

static void put_overview(FILE *page, const struct results *results)
{
	foreach(command, results->commands) {
		fputs("<pre>", page);
		put_text(page, *command);
		fputs("</pre>\n", page);
	}
	bool is_emulated = false;
	foreach(run, results->runs)
		is_emulated |= value_at(run->statistics, "emulation") != NULL;
	if(is_emulated)
		fputs("<p><strong>The times of emulated runs are predictions.</strong></p>\n", page);
	const size_t failed = put_problems(page, results, has_failed,
	                                   "<strong>Some runs did not end well.</strong> They are in no figure.");
	const size_t differing = put_problems(
	    page, results, has_other_digest,
	    results->has_loose_files
	        ? "<strong>Digests disagree</strong> among runs with the same LPs, seed and end. If they "
	          "are runs of one "
	          "model with the same parameters, they should agree."
	        : "<strong>Digests disagree</strong> among runs that simulate the same thing. The model "
	          "may use a clock or an address, or share memory across ranks; otherwise the engine is at "
	          "fault.");
	fprintf(page, "<p>%zu of %zu runs ended well.%s</p>\n", results->runs.count - failed, results->runs.count,
	        differing || results->runs.count - failed < 2 ? "" : " All digests that should agree do.");
}

static void put_row(FILE *page, const struct results *results, const struct group *group)
{
	fputs("<tr><td>", page);
	put_text(page, group->label);
	fprintf(page, "<td>%zu", group->seconds.count);
	if(group->seconds.count) {
		const double mean = group->seconds.mean, executed = group_mean(group, "events.executed");
		const int decimals = mean < 10 ? 3 : 1;
		fprintf(page, "<td>%.*f", decimals, mean);
		if(group->seconds.count > 1)
			fprintf(page, " ± %.*f", decimals, margin_of(&group->seconds));
		fprintf(page, "<td>%.0f<td>%.2f<td>%.1f<td>%.1f",
		        mean > 0 ? group_mean(group, "events.committed") / mean : 0,
		        100 * group_mean(group, "events.undone") / fmax(executed, 1),
		        group_mean(group, "logs.bytes") * 0x1p-20, group_mean(group, "memory.peak_bytes") * 0x1p-20);
	} else {
		fputs("<td colspan=\"5\">", page);
	}
	fprintf(page, "<td>%s</tr>\n", group_verdict(results, group));
}

static void put_table(FILE *page, const struct results *results)
{
	fputs("<div class=\"wide\"><table>\n<tr><th>Settings<th>Runs<th>Time (s)<th>Events/s<th>Undone (%)"
	      "<th>Logged (MiB)<th>Peak (MiB)<th>Comparison</tr>\n",
	      page);
	foreach(group, results->groups)
		put_row(page, results, group);
	fputs("</table></div>\n<p class=\"note\">Times are means with 95% confidence intervals. Each row is compared "
	      "with "
	      "the fastest other row that simulates the same thing, or with all rows if there is none. A difference is "
	      "within noise if Welch's test does not find it at the 95% level.</p>\n",
	      page);
}

static void put_estimates(FILE *page, const struct results *results)
{
	const estimate_list estimates = estimates_of(results);
	if(!estimates.count)
		return;
	fputs("<h2>The model's results</h2>\n<div class=\"wide\"><table>\n<tr><th>Settings<th>Seeds<th>Mean<th>95% "
	      "interval<th>Result</tr>\n",
	      page);
	foreach(estimate, estimates) {
		const struct summary *summary = &estimate->summary;
		fputs("<tr><td>", page);
		put_text(page, estimate->settings);
		fprintf(page, "<td>%zu<td>%.6g<td>", summary->count, summary->mean);
		if(summary->count > 1)
			fprintf(page, "%.6g to %.6g", summary->mean - margin_of(summary),
			        summary->mean + margin_of(summary));
		fputs("<td>", page);
		put_text(page, estimate->name);
		fputs("</tr>\n", page);
	}
	fputs("</table></div>\n<p class=\"note\">Each seed counts once. The interval is Student's, and needs two "
	      "seeds.</p>\n",
	      page);
}

static void put_figure(FILE *page, const struct figure *figure, size_t number)
{
	fputs("<figure><h2>", page);
	put_text(page, figure->title);
	fprintf(page, "</h2>\n%s<figcaption>Figure %zu. %s Save as", figure->svg, number, figure->caption);
	put_download(page, "SVG", text_of("figure-%zu.svg", number), "image/svg+xml", figure->svg);
	fputs(" or as a", page);
	put_download(page, "gnuplot script", text_of("figure-%zu.gp", number), "text/plain", figure->script);
	fputs(".</figcaption></figure>\n", page);
}

void page_write(const struct results *results, const char *path)
{
	const figure_list figures = charts_draw(results);
	struct draft draft = draft_open(path);
	fputs(head, draft.stream);
	put_overview(draft.stream, results);
	put_estimates(draft.stream, results);
	put_table(draft.stream, results);
	for(size_t i = 0; i < figures.count; i++)
		put_figure(draft.stream, figures.items[i], i + 1);
	fputs("</html>\n", draft.stream);
	draft_publish(&draft);
}
