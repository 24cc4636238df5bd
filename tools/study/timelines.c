#include "study/timelines.h"

#include "study/files.h"
#include "study/lines.h"

#include <math.h>

/* From so many on, a rate takes in one more sample on each side. More would hide the phases of a model. */
enum { SAMPLES_FOR_SMOOTHING = 20 };

static const struct history {
	const char *title, *x_key, *x_axis, *y_key, *y_axis, *commands;
	double scale;
} histories[TIMELINE_COUNT] = {
    [TIMELINE_PROGRESS] = {"Progress", "seconds", "Time (s)", "committed", "Committed events", "set format y '%.1s%c'",
                           1},
    [TIMELINE_EVENT_RATE] = {"Event rate against virtual time", "gvt", "Virtual time", "committed",
                             "Committed events per second", "set format y '%.1s%c'", 1},
    [TIMELINE_EFFICIENCY] = {"Efficiency over time", "gvt", "Virtual time", "efficiency",
                             "Executed events that committed (%)", "", 100},
    [TIMELINE_COASTING] = {"Coasting over time", "gvt", "Virtual time", "coast_length",
                           "Events replayed for each rollback", "", 1},
    [TIMELINE_MODE] = {"Mode over time", "gvt", "Virtual time", "incremental_share", "LPs in incremental mode (%)",
                       "set yrange [-3:103]", 100},
    [TIMELINE_INTERVAL] = {"Interval over time", "gvt", "Virtual time", "interval", "Events for each log", "", 1},
    [TIMELINE_MEMORY] = {"Memory over time", "seconds", "Time (s)", "memory_bytes", "Resident memory (MiB)", "",
                         0x1p-20},
};

const char *timeline_title(enum timeline which)
{
	return histories[which].title;
}

/* NAN if the sample has no such number. */
static double sampled(const json_t *timeline, size_t sample, const char *key)
{
	const json_t *value = value_at(json_array_get(timeline, sample), key);
	return json_is_number(value) ? json_number_value(value) : NAN;
}

/* The growth of a count for each second since the sample before; for the first sample, until the next. Not finite if no
 * time passed. */
static double rate_at(const json_t *timeline, size_t sample, const char *key)
{
	sample = sample ? sample : 1;
	const size_t count = json_array_size(timeline), reach = count >= SAMPLES_FOR_SMOOTHING;
	const size_t first = sample > reach ? sample - reach - 1 : 0,
	             last = sample + reach < count ? sample + reach : count - 1;
	return (sampled(timeline, last, key) - sampled(timeline, first, key)) /
	       (sampled(timeline, last, "seconds") - sampled(timeline, first, "seconds"));
}

static struct series series_of(const struct group *group, enum timeline which)
{
	const struct history *history = &histories[which];
	struct series series = {.label = group->label};
	if(!group->statistics.count)
		return series;
	const json_t *timeline = value_at(group->statistics.items[(group->statistics.count - 1) / 2], "timeline");
	for(size_t i = 0; i < json_array_size(timeline); i++) {
		const double x = sampled(timeline, i, history->x_key);
		const double y = (which == TIMELINE_EVENT_RATE ? rate_at : sampled)(timeline, i, history->y_key);
		/* GVT is as good as infinite once no event is left. */
		if(x < 1e300 && isfinite(y))
			APPEND(series.points, {x, history->scale * y, 0});
	}
	return series;
}

void draw_timeline(figure_list *figures, const group_list *groups, enum timeline which, const char *title,
                   const char *key_heading)
{
	const struct history *history = &histories[which];
	struct lines lines = {
	    .title = title ? title : history->title,
	    .caption =
	        text_of("Each line is the run with the median time.%s",
	                which == TIMELINE_EVENT_RATE ? " In a long run, a rate is the mean of three samples." : ""),
	    .x_axis = history->x_axis,
	    .y_axis = history->y_axis,
	    .key_heading = key_heading,
	    .commands = text_of("set xrange [0:*]\n%s", history->commands),
	    /* A rate holds for the whole stretch that ends at its sample. */
	    .style = which == TIMELINE_EVENT_RATE ? "using 1:2 with fsteps" : "using 1:2 with lines",
	};
	foreach(group, *groups) {
		const struct series series = series_of(*group, which);
		if(series.points.count > 1 && series.points.items[series.points.count - 1].x > 0)
			APPEND(lines.series, series);
	}
	/* A lone line of several groups needs its name too. */
	if(!key_heading && groups->count > 1)
		lines.key_heading = "";
	draw_lines(figures, &lines);
}
