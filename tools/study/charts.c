#include "study/charts.h"

#include "study/bars.h"
#include "study/files.h"
#include "study/lines.h"
#include "study/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct stack time_breakdown = {"Where the time went",
                                            "Mean seconds, summed over all workers. Waiting includes barriers and "
                                            "unused threads; scheduling is the queue, commits and messages.",
                                            "Worker time (s)",
                                            1,
                                            {{"time.events", "events", {0}},
                                             {"time.tracking", "tracking", {0}},
                                             {"time.logging", "logging", {0}},
                                             {"time.restoring", "restoring", {0}},
                                             {"time.coasting", "coasting", {0}},
                                             {"time.waiting", "waiting", {"time.barriers", "time.idle"}},
                                             {"time.queue", "scheduling", {"time.commit", "time.messages"}},
                                             {"time.other", "other", {0}}}};

static const struct stack predictions = {
    "Predictions",
    "Events that a heuristic let through, by whether they stood or met a straggler.",
    "Events (thousands)",
    1e-3,
    {{"sync.right", "right", {0}}, {"sync.wrong", "wrong", {0}}}};

static const struct stack synchronisation = {
    "Cost of synchronisation",
    "Mean seconds, summed over all workers.",
    "Worker time (s)",
    1,
    {{"sync.seconds_blocked", "blocked", {0}}, {"sync.seconds_deciding", "deciding", {0}}}};

static const struct stack peak_memory = {"Peak memory",
                                         "Mean of the runs' peak resident memory.",
                                         "Memory (MiB)",
                                         0x1p-20,
                                         {{"memory.peak_bytes", "", {0}}}};

/* Histories: one column of the timeline against another. */

static const struct history {
	const char *title, *x_key, *x_axis, *y_key, *y_axis, *commands;
	double scale;
} histories[] = {
    {"Progress", "seconds", "Time (s)", "committed", "Committed events", "set format y '%.1s%c'", 1},
    {"Efficiency over time", "gvt", "Virtual time", "efficiency", "Executed events that committed (%)", "", 100},
    {"Coasting over time", "gvt", "Virtual time", "coast_length", "Events replayed for each rollback", "", 1},
    {"Mode over time", "gvt", "Virtual time", "incremental_share", "LPs in incremental mode (%)", "set yrange [-3:103]",
     100},
    {"Interval over time", "gvt", "Virtual time", "interval", "Events for each log", "", 1},
    {"Memory over time", "seconds", "Time (s)", "memory_bytes", "Resident memory (MiB)", "", 0x1p-20},
};

static struct series history_of(const struct group *group, const struct history *history)
{
	struct series series = {.label = group->label};
	const json_t *timeline = value_at(group->statistics.items[(group->statistics.count - 1) / 2], "timeline");
	for(size_t i = 0; i < json_array_size(timeline); i++) {
		const json_t *sample = json_array_get(timeline, i);
		const json_t *x = value_at(sample, history->x_key), *y = value_at(sample, history->y_key);
		/* GVT is as good as infinite once no event is left. */
		if(json_is_number(x) && json_is_number(y) && json_number_value(x) < 1e300)
			APPEND(series.points, {json_number_value(x), history->scale * json_number_value(y), 0});
	}
	return series;
}

static void draw_history(figure_list *figures, const group_list *groups, const struct history *history)
{
	struct lines lines = {
	    .title = history->title,
	    .caption = "Each line is the run with the median time.",
	    .x_axis = history->x_axis,
	    .y_axis = history->y_axis,
	    .commands = text_of("set xrange [0:*]\n%s", history->commands),
	    .style = "using 1:2 with lines",
	};
	foreach(group, *groups) {
		const struct series series = history_of(*group, history);
		if(series.points.count > 1 && series.points.items[series.points.count - 1].x > 0)
			APPEND(lines.series, series);
	}
	draw_lines(figures, &lines);
}

/* Sweeps: a measure against a factor whose values are numbers. */

typedef LIST(double) number_list;

static int by_value(const void *left, const void *right)
{
	return COMPARE(*(const double *)left, *(const double *)right);
}

/* NAN if the group's value is not a number. */
static double setting_of(const struct group *group, const char *factor)
{
	const char *text = text_at(group->settings, factor);
	char *end;
	const double value = strtod(text, &end);
	return *text && !*end && isfinite(value) ? value : NAN;
}

/* Sorted, and each once. */
static number_list values_of(const group_list *groups, const char *factor)
{
	number_list values = {0};
	foreach(group, *groups) {
		const double value = setting_of(*group, factor);
		bool wanted = !isnan(value);
		foreach(known, values)
			wanted &= *known != value;
		if(wanted)
			APPEND(values, value);
	}
	SORT(values, by_value);
	return values;
}

/* The scale is linear, or logarithmic if the values span a wide range. A zero then sits one step left of the rest. */
static double position_of(const number_list *values, double value)
{
	const double *sorted = values->items, most = sorted[values->count - 1];
	const size_t first = sorted[0] == 0;
	if(sorted[0] < 0 || most < 16 * sorted[first])
		return value;
	return value > 0 ? log(value) : log(sorted[1]) - log(most / sorted[1]) / (values->count - 2);
}

static const char *sweep_axis(const number_list *values)
{
	const char *tics = "";
	foreach(value, *values)
		tics = text_of("%s%s'%g' %.9g", tics, *tics ? ", " : "", *value, position_of(values, *value));
	const double left = position_of(values, values->items[0]);
	const double right = position_of(values, values->items[values->count - 1]), room = (right - left) / 20;
	return text_of("set xtics (%s)\nset xrange [%.17g:%.17g]", tics, left - room, right + room);
}

static struct series *series_named(struct lines *lines, const char *label)
{
	foreach(series, lines->series)
		if(strcmp(series->label, label) == 0)
			return series;
	APPEND(lines->series, {.label = label});
	return &lines->series.items[lines->series.count - 1];
}

struct measure {
	const char *name, *axis;
	double (*of_run)(const json_t *statistics);
};

static double seconds_of(const json_t *statistics)
{
	return number_at(statistics, "seconds");
}

static double undone_share_of(const json_t *statistics)
{
	return 100 * number_at(statistics, "events.undone") / fmax(number_at(statistics, "events.executed"), 1);
}

static double speedup_of(const json_t *statistics)
{
	return number_at(statistics, "emulation.speedup");
}

static const struct measure speedup = {"Predicted speedup", "Speedup over one thread", speedup_of};
static const struct measure wall_time = {"Time", "Time (s)", seconds_of};
static const struct measure undone_share = {"Undone events", "Executed events undone (%)", undone_share_of};

static struct point measured_point(const struct group *group, const struct measure *measure, double x)
{
	number_list samples = {0};
	foreach(statistics, group->statistics)
		APPEND(samples, measure->of_run(*statistics));
	const struct summary summary = summarise(samples.items, samples.count);
	return (struct point){x, summary.mean, margin_of(&summary)};
}

static void draw_sweep(figure_list *figures, const group_list *groups, const char *factor,
                       const struct measure *measure)
{
	const number_list values = values_of(groups, factor);
	if(values.count < 2 || strcmp(factor, "seed") == 0)
		return;
	struct lines lines = {
	    .title = text_of("%s against %s", measure->name, factor),
	    .caption = "Means with their 95% confidence intervals.",
	    .x_axis = factor,
	    .y_axis = measure->axis,
	    .commands = text_of("%s\nset errorbars 1 lw 1 dt solid", sweep_axis(&values)),
	    .style = "with yerrorlines ps 0.8",
	};
	foreach(value, values) {
		foreach(group, *groups) {
			if(setting_of(*group, factor) != *value)
				continue;
			struct series *series = series_named(&lines, settings_label((*group)->settings, factor));
			APPEND(series->points, measured_point(*group, measure, position_of(&values, *value)));
		}
	}
	draw_lines(figures, &lines);
}

figure_list charts_draw(const struct results *results)
{
	figure_list figures = {0};
	group_list groups = {0};
	foreach(group, results->groups)
		if(group->statistics.count)
			APPEND(groups, group);
	if(!groups.count)
		return figures;

	draw_times(&figures, &groups);
	const char *factor;
	json_t *value;
	json_object_foreach(groups.items[0]->settings, factor, value) {
		draw_sweep(&figures, &groups, factor, &wall_time);
		if(strcmp(factor, "emulate") == 0)
			draw_sweep(&figures, &groups, factor, &speedup);
		if(is_among(factor, "sync-threshold window"))
			draw_sweep(&figures, &groups, factor, &undone_share);
	}
	draw_stack(&figures, &groups, &time_breakdown);
	draw_stack(&figures, &groups, &predictions);
	draw_stack(&figures, &groups, &synchronisation);
	for(size_t i = 0; i < COUNT_OF(histories); i++)
		draw_history(&figures, &groups, &histories[i]);
	draw_stack(&figures, &groups, &peak_memory);
	return figures;
}
