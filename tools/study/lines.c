#include "study/lines.h"

#include <math.h>

enum { PLOT_HEIGHT = 360, KEY_ROW_HEIGHT = 22, KEY_CHARACTERS = 100 };

static void draw_some_lines(figure_list *figures, const struct lines *lines, const struct series *series, int count)
{
	int widest = 0;
	for(int i = 0; i < count; i++)
		widest = (int)fmax(widest, figure_text_width(series[i].label));
	const int key_columns = (int)fmax(1, floor(KEY_CHARACTERS / (widest + 12.0)));
	const int key_rows = lines->series.count > 1 ? (count + key_columns - 1) / key_columns : 0;
	const int height = PLOT_HEIGHT + KEY_ROW_HEIGHT * key_rows;

	FILE *script = figure_begin(figures, lines->title, lines->caption, height);
	fprintf(script, "set xlabel %s\nset ylabel '%s'\nset yrange [0:*]\nset grid back ls 100\nset lmargin 11\n%s\n",
	        figure_text(lines->x_axis), lines->y_axis, lines->commands);
	if(key_rows)
		fprintf(script,
		        "set tmargin at screen %.4f\n"
		        "set key at screen 0.1, screen 0.99 top left vertical maxrows %d Left reverse samplen 3 width "
		        "%.0f\n",
		        (PLOT_HEIGHT - 20.0) / height, key_rows, -0.22 * widest);
	else
		fputs("unset key\n", script);
	for(int i = 0; i < count; i++) {
		fprintf(script, "$series%d << END\n", i + 1);
		foreach(point, series[i].points)
			fprintf(script, "%.9g %.9g %.9g\n", point->x, point->y, point->margin);
		fputs("END\n", script);
	}
	for(int i = 0; i < count; i++)
		fprintf(script, "%s $series%d %s lt %d title %s", i ? ", \\\n " : "plot", i + 1, lines->style, i + 1,
		        figure_text(series[i].label));
	fputc('\n', script);
	figure_end(figures, script);
}

void draw_lines(figure_list *figures, const struct lines *lines)
{
	const size_t count = lines->series.count, parts = (count + FIGURE_STYLES - 1) / FIGURE_STYLES;
	for(size_t part = 0; part < parts; part++) {
		const size_t first = count * part / parts, end = count * (part + 1) / parts;
		draw_some_lines(figures, lines, lines->series.items + first, (int)(end - first));
	}
}
