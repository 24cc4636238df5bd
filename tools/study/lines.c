#include "study/lines.h"

#include <math.h>

enum {
	PLOT_HEIGHT = 350,
	LEFT = 96,
	RIGHT = 30,
	TOP = 8,
	SAMPLE_WIDTH = 44,
	SAMPLE_GAP = 8,
	COLUMN_GAP = 24,
	ROW_GAP = 4
};
enum { KEY_WIDTH = FIGURE_WIDTH - LEFT - RIGHT };

/* gnuplot's own key cannot wrap a label, so this one is made of labels and arrows. */
struct key {
	word_list heading;
	struct entry {
		word_list lines;
		double x, y;
	} entries[FIGURE_STYLES];
	int count;
	double bottom;
};

static struct key key_of(const struct lines *lines, const struct series *series, int count)
{
	struct key key = {.bottom = TOP};
	if(lines->series.count < 2 && !lines->key_heading)
		return key;
	if(lines->key_heading && *lines->key_heading) {
		key.heading = figure_wrap(lines->key_heading, KEY_WIDTH);
		key.bottom += FIGURE_LINE_HEIGHT * key.heading.count + ROW_GAP;
	}
	double widest = 0;
	for(int i = 0; i < count; i++)
		widest = fmax(widest, figure_text_width(series[i].label));
	const double step = SAMPLE_WIDTH + SAMPLE_GAP + widest + COLUMN_GAP;
	const int most = (int)fmax(1, (KEY_WIDTH + COLUMN_GAP) / step), rows = (count + most - 1) / most;
	const int columns = (count + rows - 1) / rows;
	double top = 0;
	for(; key.count < count; key.count++) {
		const int column = key.count % columns;
		const word_list label = figure_wrap(series[key.count].label, KEY_WIDTH - SAMPLE_WIDTH - SAMPLE_GAP);
		top = column ? top : key.bottom;
		key.entries[key.count] = (struct entry){label, LEFT + column * step, top + FIGURE_LINE_HEIGHT / 2.0};
		key.bottom = fmax(key.bottom, top + FIGURE_LINE_HEIGHT * label.count + ROW_GAP);
	}
	return key;
}

static void put_key(FILE *script, const struct key *key, bool has_marks)
{
	figure_put_lines(script, &key->heading, LEFT, TOP + FIGURE_LINE_HEIGHT / 2.0, FIGURE_HEADING);
	for(int i = 0; i < key->count; i++) {
		const struct entry *entry = &key->entries[i];
		fprintf(script,
		        "set arrow from screen across(%.1f), screen down(%.1f) rto screen across(%d), 0 nohead lt %d "
		        "lw 2\n",
		        entry->x, entry->y, SAMPLE_WIDTH, i + 1);
		if(has_marks)
			fprintf(script, "set label '' at screen across(%.1f), screen down(%.1f) point lt %d ps 0.8\n",
			        entry->x + SAMPLE_WIDTH / 2.0, entry->y, i + 1);
		figure_put_lines(script, &entry->lines, entry->x + SAMPLE_WIDTH + SAMPLE_GAP, entry->y, "");
	}
}

static bool reaches_below_zero(const struct series *series, int count)
{
	for(int i = 0; i < count; i++)
		foreach(point, series[i].points)
			if(point->y - point->margin < 0)
				return true;
	return false;
}

static void draw_some_lines(figure_list *figures, const struct lines *lines, const char *title,
                            const struct series *series, int count)
{
	const struct key key = key_of(lines, series, count);
	const word_list x_axis = figure_wrap(lines->x_axis, KEY_WIDTH);
	const double top = key.bottom + 12, bottom = top + PLOT_HEIGHT - 70;
	FILE *script =
	    figure_begin(figures, title, lines->caption, (int)bottom + 48 + FIGURE_LINE_HEIGHT * (int)x_axis.count);
	fprintf(script,
	        "set lmargin at screen across(%d)\nset rmargin at screen across(%d)\nset tmargin at screen down(%.1f)\n"
	        "set bmargin at screen down(%.1f)\nset label %s at screen across(16), graph 0.5 center rotate by "
	        "90\nset grid back ls 100\nunset key\n",
	        LEFT, FIGURE_WIDTH - RIGHT, top, bottom, figure_text(lines->y_axis));
	figure_put_lines(script, &x_axis, LEFT + KEY_WIDTH / 2.0, bottom + 46, "center");
	put_key(script, &key, lines->has_marks);
	fputs(reaches_below_zero(series, count) ? "set xzeroaxis lt -1\n" : "set yrange [0:*]\n", script);
	fprintf(script, "%s\n", lines->commands ? lines->commands : "");
	for(int i = 0; i < count; i++) {
		fprintf(script, "$series%d << END\n", i + 1);
		foreach(point, series[i].points)
			fprintf(script, "%.15g %.9g %.9g\n", point->x, point->y, point->margin);
		fputs("END\n", script);
	}
	for(int i = 0; i < count; i++)
		fprintf(script, "%s $series%d %s lt %d", i ? ", \\\n " : "plot", i + 1, lines->style, i + 1);
	fputc('\n', script);
	figure_end(figures, script);
}

void draw_lines(figure_list *figures, const struct lines *lines)
{
	const size_t count = lines->series.count, parts = (count + FIGURE_STYLES - 1) / FIGURE_STYLES;
	for(size_t part = 0; part < parts; part++) {
		const size_t first = count * part / parts, end = count * (part + 1) / parts;
		const char *title =
		    parts > 1 ? text_of("%s (%zu of %zu)", lines->title, part + 1, parts) : lines->title;
		draw_some_lines(figures, lines, title, lines->series.items + first, (int)(end - first));
	}
}
