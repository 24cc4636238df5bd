#include "study/sweeps.h"

#include "study/files.h"
#include "study/labels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { AXIS_WIDTH = 660, TICK_GAP = 6 };

typedef LIST(double) number_list;

static int by_value(const void *left, const void *right)
{
	return COMPARE(*(const double *)left, *(const double *)right);
}

static int by_x(const void *left, const void *right)
{
	return COMPARE(((const struct point *)left)->x, ((const struct point *)right)->x);
}

/* Sorted, and each once. */
static number_list values_of(const struct lines *lines)
{
	number_list values = {0};
	foreach(series, lines->series) {
		foreach(point, series->points) {
			bool is_new = true;
			foreach(known, values)
				is_new &= *known != point->x;
			if(is_new)
				APPEND(values, point->x);
		}
	}
	SORT(values, by_value);
	return values;
}

static bool is_logarithmic(const number_list *values)
{
	const double *sorted = values->items;
	return values->count > 1 && sorted[0] >= 0 && sorted[values->count - 1] >= 16 * sorted[sorted[0] == 0];
}

/* On a logarithmic axis, a zero sits one step left of the rest. */
static double position_of(const number_list *values, double value)
{
	if(!is_logarithmic(values))
		return value;
	const double *sorted = values->items, most = sorted[values->count - 1];
	return value > 0 ? log(value) : log(sorted[1]) - log(most / sorted[1]) / (values->count - 2);
}

/* A tick whose number would run into the one before has none. */
static const char *axis_commands(const number_list *values)
{
	const double left = position_of(values, values->items[0]);
	const double right = position_of(values, values->items[values->count - 1]);
	const double span = right > left ? right - left : fmax(fabs(left), 1);
	const char *tics = "";
	double taken = -INFINITY;
	foreach(value, *values) {
		const char *number = text_of("%.15g", *value);
		const double position = position_of(values, *value), pixel = (position - left) / span * AXIS_WIDTH;
		const double half = (figure_text_width(number) + TICK_GAP) / 2;
		const bool fits = pixel - half >= taken;
		taken = fits ? pixel + half : taken;
		tics = text_of("%s%s'%s' %.15g", tics, *tics ? ", " : "", fits ? number : "", position);
	}
	return text_of("set xtics (%s)\nset xrange [%.17g:%.17g]", tics, left - span / 20, right + span / 20);
}

void draw_points(figure_list *figures, const struct lines *lines)
{
	const number_list values = values_of(lines);
	if(!values.count)
		return;
	struct lines placed = {
	    .title = lines->title,
	    .caption = lines->caption,
	    .x_axis = is_logarithmic(&values) ? text_of("%s (logarithmic)", lines->x_axis) : lines->x_axis,
	    .y_axis = lines->y_axis,
	    .key_heading = lines->key_heading,
	    .commands = text_of("%s\nset errorbars 1 lw 1 dt solid\n%s", axis_commands(&values),
	                        lines->commands ? lines->commands : ""),
	    .style = "with yerrorlines ps 0.8",
	    .has_marks = true,
	};
	foreach(series, lines->series) {
		struct series copy = {.label = series->label};
		foreach(point, series->points)
			APPEND(copy.points, {position_of(&values, point->x), point->y, point->margin});
		SORT(copy.points, by_x);
		if(copy.points.count)
			APPEND(placed.series, copy);
	}
	draw_lines(figures, &placed);
}

/* NAN if the group's value is not a number. */
static double setting_of(const struct group *group, const char *factor)
{
	const char *text = text_at(group->settings, factor);
	char *end;
	const double value = strtod(text, &end);
	return *text && !*end && isfinite(value) ? value : NAN;
}

void draw_sweep(figure_list *figures, const group_list *groups, const char *factor, const struct measure *measure)
{
	group_list numeric = {0};
	foreach(group, *groups)
		if(!isnan(setting_of(*group, factor)))
			APPEND(numeric, *group);
	const word_list factors = telling_factors(&numeric);
	word_list others = {0};
	foreach(other, factors)
		if(strcmp(*other, factor) != 0)
			APPEND(others, *other);

	struct lines lines = {
	    .title = text_of("%s against %s", measure->name, factor),
	    .caption = with_common_settings(measure->caption, &numeric),
	    .x_axis = factor,
	    .y_axis = measure->axis,
	    .key_heading = others.count ? factors_heading(&others) : NULL,
	};
	const group_list nested = nested_groups(&numeric, &others);
	foreach(group, nested) {
		if(!lines.series.count || shared_factors(*group, group[-1], &others) < others.count)
			APPEND(lines.series, {.label = factors_label(*group, &others)});
		struct point point = measure->of_group(*group);
		point.x = setting_of(*group, factor);
		APPEND(lines.series.items[lines.series.count - 1].points, point);
	}
	if(values_of(&lines).count > 1)
		draw_points(figures, &lines);
}
