#include "study/rows.h"

#include "study/labels.h"

#include <math.h>
#include <string.h>

enum { MARGIN = 8, COLUMN_GAP = 16, BLOCK_GAP = 12, KEY_HEIGHT = 28, AXIS_HEIGHT = 72, SWATCH = 12, SWATCH_GAP = 6 };
enum { USUAL_LABEL_WIDTH = 400, MOST_LABEL_WIDTH = 600, NARROW_COLUMN = 90 };

struct column {
	double left, width;
	double bottom; /* of what it holds so far */
};

/* The labels are laid out before the figure's height is known, so their commands wait in `script`. */
struct table {
	word_list factors;
	struct column *columns;
	double right, bottom;
	FILE *script;
};

static double total_width(const struct table *table, double limit)
{
	double total = 0;
	for(size_t i = 0; i < table->factors.count; i++)
		total += fmin(table->columns[i].width, limit) + COLUMN_GAP;
	return total;
}

/* Only the widest columns give way. */
static void place_columns(struct table *table, const group_list *groups)
{
	const size_t count = table->factors.count;
	table->columns = allocate(count + 1, sizeof *table->columns);
	for(size_t i = 0; i < count; i++) {
		double width = figure_text_width(table->factors.items[i]);
		foreach(group, *groups)
			width = fmax(width, figure_text_width(factor_value(*group, table->factors.items[i])));
		table->columns[i].width = width;
	}
	const double room = fmin(fmax(USUAL_LABEL_WIDTH, total_width(table, NARROW_COLUMN)), MOST_LABEL_WIDTH);
	int limit = MOST_LABEL_WIDTH;
	while(limit > 1 && total_width(table, limit) > room)
		limit--;
	table->right = count ? MARGIN : 3 * MARGIN;
	for(size_t i = 0; i < count; i++) {
		table->columns[i].left = table->right;
		table->columns[i].width = fmin(table->columns[i].width, limit);
		table->right += table->columns[i].width + COLUMN_GAP;
	}
}

/* The middle of its first line is at `y`. Returns the height that further lines add. */
static double put_cell(struct table *table, size_t column, const char *text, double y, const char *options)
{
	const word_list lines = figure_wrap(text, table->columns[column].width);
	figure_put_lines(table->script, &lines, table->columns[column].left, y, options);
	return FIGURE_LINE_HEIGHT * (lines.count - 1.0);
}

static void put_rule(const struct table *table, double left, double y, const char *colour)
{
	fprintf(table->script,
	        "set arrow from screen across(%.1f), screen down(%.1f) to graph 1, screen down(%.1f) nohead back lw 1 "
	        "dt solid lc rgb '%s'\n",
	        left, y, y, colour);
}

static void put_headings(struct table *table)
{
	const double top = table->bottom;
	for(size_t i = 0; i < table->factors.count; i++) {
		const double more =
		    put_cell(table, i, table->factors.items[i], top + FIGURE_LINE_HEIGHT / 2.0, FIGURE_HEADING);
		table->bottom = fmax(table->bottom, top + FIGURE_LINE_HEIGHT + more + 4);
	}
	if(table->factors.count)
		put_rule(table, MARGIN, table->bottom, "#888888");
}

/* Moves below all that the columns from `first` on hold. */
static void clear_columns(struct table *table, size_t first)
{
	for(size_t i = first; i < table->factors.count; i++)
		table->bottom = fmax(table->bottom, table->columns[i].bottom);
}

/* Returns the middle of the row's bar, which is level with the first line of its labels. */
static double put_row(struct table *table, const struct group *group, const struct group *above, int height)
{
	const size_t first = above ? shared_factors(group, above, &table->factors) : 0;
	clear_columns(table, first);
	if(above && first + 1 < table->factors.count) {
		put_rule(table, table->columns[first].left, table->bottom + BLOCK_GAP / 2.0,
		         first ? "#e4e4e4" : "#bbbbbb");
		table->bottom += BLOCK_GAP;
	}
	const double y = table->bottom + height / 2.0;
	table->bottom += height;
	for(size_t i = first; i < table->factors.count; i++)
		table->columns[i].bottom =
		    table->bottom + put_cell(table, i, factor_value(group, table->factors.items[i]), y, "");
	return y;
}

static size_t shade_of(const struct group *group, const word_list *factors, word_list *known)
{
	if(factors->count < 2)
		return 0;
	const char *value = factor_value(group, factors->items[factors->count - 1]);
	for(size_t i = 0; i < known->count; i++)
		if(strcmp(known->items[i], value) == 0)
			return i;
	APPEND(*known, value);
	return known->count - 1;
}

static row_list put_rows(struct table *table, const group_list *groups, int height)
{
	const group_list nested = nested_groups(groups, &table->factors);
	row_list rows = {0};
	word_list shades = {0};
	table->bottom += BLOCK_GAP / 2.0;
	foreach(group, nested) {
		const double y = put_row(table, *group, group == nested.items ? NULL : group[-1], height);
		APPEND(rows, {*group, y, shade_of(*group, &table->factors, &shades)});
	}
	clear_columns(table, 0);
	table->bottom += BLOCK_GAP / 2.0;
	return rows;
}

/* gnuplot's own key gives every entry the width of the longest, which pushes some out of the figure. */
static void put_key(FILE *script, const struct bar_chart *chart)
{
	double x = FIGURE_WIDTH - MARGIN;
	int count = 0;
	for(; count < FIGURE_STYLES && chart->key[count]; count++)
		x -= SWATCH + SWATCH_GAP + figure_text_width(chart->key[count]) + COLUMN_GAP;
	for(int i = 0; i < count; i++) {
		fprintf(script,
		        "set object rectangle from screen across(%.1f), screen down(%d) to screen across(%.1f), "
		        "screen down(%d) noclip fc lt %d fs solid noborder\n",
		        x, MARGIN, x + SWATCH, MARGIN + SWATCH, i + 1);
		const word_list name = figure_wrap(chart->key[i], FIGURE_WIDTH);
		figure_put_lines(script, &name, x + SWATCH + SWATCH_GAP, MARGIN + SWATCH / 2.0, "");
		x += SWATCH + SWATCH_GAP + figure_text_width(chart->key[i]) + COLUMN_GAP;
	}
}

FILE *rows_begin(figure_list *figures, const group_list *groups, const struct bar_chart *chart, row_list *rows)
{
	char *labels;
	size_t size;
	struct table table = {.factors = telling_factors(groups),
	                      .bottom = MARGIN + (chart->key[0] ? KEY_HEIGHT : 0),
	                      .script = open_memstream(&labels, &size)};
	if(!table.script)
		fail("out of memory");
	place_columns(&table, groups);
	put_headings(&table);
	const double top = table.bottom;
	*rows = put_rows(&table, groups, chart->row_height);
	fclose(table.script);

	FILE *script = figure_begin(figures, chart->title, with_common_settings(chart->caption, groups),
	                            (int)table.bottom + AXIS_HEIGHT);
	fprintf(script,
	        "%sset lmargin at screen across(%.1f)\nset tmargin at screen down(%.1f)\n"
	        "set bmargin at screen down(%.1f)\nset yrange [%.1f:%.1f]\nset xlabel %s\n"
	        "unset key\nunset ytics\nset grid xtics back ls 100\nset style fill solid noborder\n",
	        labels, table.right, top, table.bottom, table.bottom, top, figure_text(chart->axis));
	put_key(script, chart);
	return script;
}
