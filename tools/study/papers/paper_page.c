#include "study/papers/paper_page.h"

#include "study/html.h"
#include "study/sweeps.h"

#include <stdlib.h>

static void put_cell(struct html *page, const char *class, const char *text)
{
	fprintf(page->stream, "<td class=\"%s\">", class);
	html_text(page, text);
}

static void put_claims(struct html *page, const struct findings *findings)
{
	static const char *const headings[] = {"Claim", "In the paper", "In its regime (predicted)", "On this machine"};
	fputs("<div class=\"wide\"><table>\n<tr>", page->stream);
	for(size_t i = 0; i < COUNT_OF(headings); i++)
		fprintf(page->stream, "<th class=\"setting\">%s", headings[i]);
	fputs("</tr>\n", page->stream);
	for(const struct claim *claim = findings->paper->claims; claim->text; claim++) {
		fputs("<tr>", page->stream);
		put_cell(page, "setting long", claim->text);
		put_cell(page, "setting", claim->in_paper);
		put_cell(page, "setting", finding_on(findings, claim, claim->in_regime));
		put_cell(page, "setting", finding_on(findings, claim, claim->today));
		fputs("</tr>\n", page->stream);
	}
	fputs("</table></div>\n<p class=\"note\">The paper's regime is emulated, so its figures are predictions. A "
	      "range spans the settings of an experiment. "
	      "A difference is noise if Welch's test does not find it at the 95% level under any of them.</p>\n",
	      page->stream);
}

static void draw_timelines(figure_list *figures, const struct experiment *experiment, const struct results *results,
                           const char *setting)
{
	group_list groups = {0};
	for(const struct choice *method = experiment->methods; method->label; method++) {
		const struct group *group = group_of(results, experiment, setting, method->label);
		if(!group)
			continue;
		struct group *relabelled = allocate(1, sizeof *relabelled);
		*relabelled = *group;
		relabelled->label = method->label;
		APPEND(groups, relabelled);
	}
	for(enum timeline which = 0; which < TIMELINE_COUNT; which++)
		if(experiment->timelines >> which & 1)
			draw_timeline(figures, &groups, which, text_of("%s, %s", timeline_title(which), setting), NULL);
}

static void draw_curves(figure_list *figures, const struct experiment *experiment, const struct results *results,
                        enum quantity quantity)
{
	const struct quantity_words words = quantity_words(quantity);
	struct lines lines = {
	    .title = words.name,
	    .caption = experiment->repeat > 1 ? "Means with their 95% confidence intervals."
	                                      : "Each point is one run, which repeats exactly.",
	    .x_axis = experiment->setting_name,
	    .y_axis = words.axis,
	};
	for(const struct choice *method = experiment->methods; method->label; method++) {
		struct series series = {.label = method->label};
		for(const struct choice *setting = experiment->settings; setting->label; setting++) {
			const struct group *group = group_of(results, experiment, setting->label, method->label);
			const struct summary summary = group ? quantity_of(group, quantity) : (struct summary){0};
			if(summary.count)
				APPEND(series.points,
				       {strtod(setting->label, NULL), summary.mean, margin_of(&summary)});
		}
		APPEND(lines.series, series);
	}
	draw_points(figures, &lines);
}

static void put_experiment(struct html *page, figure_list *figures, const struct experiment *experiment,
                           const struct results *results)
{
	size_t troubled = 0;
	bool is_emulated = false;
	foreach(run, results->runs) {
		troubled += !run->statistics || run->digest_differs;
		is_emulated |= value_at(run->statistics, "emulation") != NULL;
	}
	fputs("<hr>\n", page->stream);
	html_element(page, "h2", text_of("%s%s", experiment->title, is_emulated ? " (a prediction)" : ""));
	fputs("<p>", page->stream);
	html_text(page, experiment->description);
	fprintf(page->stream, " <a href=\"%s/report.html\">Its own page</a> has all the runs.</p>\n", experiment->name);
	if(troubled)
		fprintf(page->stream,
		        "<div class=\"problem\"><p><strong>%zu of them failed, or have another "
		        "digest.</strong></p></div>\n",
		        troubled);

	const size_t first = figures->count;
	for(const struct choice *setting = experiment->settings; setting->label; setting++)
		draw_timelines(figures, experiment, results, setting->label);
	for(enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
		if(experiment->curves >> quantity & 1)
			draw_curves(figures, experiment, results, quantity);
	for(size_t i = first; i < figures->count; i++)
		html_figure(page, figures->items[i]);
}

void paper_page_write(const struct findings *findings, const char *path)
{
	const struct paper *paper = findings->paper;
	struct html page = html_begin(path, paper->title);
	html_element(&page, "p", text_of("The experiments of this paper by %s, repeated with Rewarp.", paper->authors));
	html_records(&page, &findings->of_experiments.items->records);
	put_claims(&page, findings);
	figure_list figures = {0};
	for(size_t i = 0; i < findings->of_experiments.count; i++)
		put_experiment(&page, &figures, &paper->experiments[i], &findings->of_experiments.items[i]);
	html_end(&page);
}
