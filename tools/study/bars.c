#include "study/bars.h"

#include "study/files.h"
#include "study/rows.h"

#include <math.h>

enum { ROW_HEIGHT = 26, HALF_BAR = 10 };

/* Light, so that dots and intervals show on them. */
static const unsigned shades[] = {0x9ecae8, 0xf5b98a, 0x8fd6bf, 0xe6bcd3, 0xf0e08a, 0xc4c4c4};

/* Each row of $means is a mean, its margin, y and a colour. The axis takes in every interval. */
static void put_means(FILE *script, const row_list *rows, struct point (*mean_of)(const struct group *))
{
	bool is_negative = false;
	fputs("$means << END\n", script);
	foreach(row, *rows) {
		const struct point mean = mean_of(row->group);
		is_negative |= mean.y < mean.margin;
		fprintf(script, "%.9g %.9g %.1f 0x%06x\n", mean.y, mean.margin, row->y,
		        shades[row->shade % COUNT_OF(shades)]);
	}
	fprintf(script, "END\n%s\n", is_negative ? "set border 1\nset yzeroaxis lt -1" : "set xrange [0:*]");
}

/* `more` is a further part of the plot, which lies over the bars and under the intervals. */
static void plot_means(FILE *script, const char *more)
{
	fprintf(script,
	        "plot $means using 1:3:(0):1:($3-%d):($3+%d):4 with boxxyerror lc rgb variable, \\\n  %s, \\\n"
	        "  $means using ($2 > 0 ? $1 : NaN):3:2 with xerrorbars lc rgb 'black' lw 1.3 dt solid ps 0\n",
	        HALF_BAR, HALF_BAR, more);
}

struct point mean_time(const struct group *group)
{
	return (struct point){.y = group->seconds.mean, .margin = margin_of(&group->seconds)};
}

void draw_times(figure_list *figures, const group_list *groups)
{
	static const struct bar_chart chart = {
	    "Time", "Mean time with its 95% confidence interval. Each dot is one run.", "Time (s)", ROW_HEIGHT, {0}};
	row_list rows;
	FILE *script = rows_begin(figures, groups, &chart, &rows);
	put_means(script, &rows, mean_time);
	fputs("$runs << END\n", script);
	foreach(row, rows)
		foreach(statistics, row->group->statistics)
			fprintf(script, "%.9g %.1f\n", number_at(*statistics, "seconds"), row->y);
	fputs("END\n", script);
	plot_means(script, "$runs with points lc rgb '#333333' pt 7 lw 1 ps 0.45");
	figure_end(figures, script);
}

struct point mean_speedup(const struct group *group)
{
	return (struct point){.y = group->speedup.value, .margin = group->speedup.margin};
}

void draw_speedups(figure_list *figures, const group_list *groups, const struct measure *speedup)
{
	if(!groups->count)
		return;
	const struct bar_chart chart = {speedup->name,
	                                text_of("%s The dashed line marks no gain.", speedup->caption),
	                                speedup->axis,
	                                ROW_HEIGHT,
	                                {0}};
	row_list rows;
	FILE *script = rows_begin(figures, groups, &chart, &rows);
	put_means(script, &rows, speedup->of_group);
	fputs("set arrow from first 1, graph 0 to first 1, graph 1 nohead front lc rgb '#555555' lw 1.5 dt (8,6)\n",
	      script);
	/* An arrow does not extend the axis, but an unseen point does. */
	plot_means(script, "$means using (1.02):3 with points ps 0");
	figure_end(figures, script);
}

static double size_of(const struct segment *segment, const struct group *group)
{
	double size = fmax(group_mean(group, segment->key), 0);
	for(size_t i = 0; i < COUNT_OF(segment->more_keys) && segment->more_keys[i]; i++)
		size += fmax(group_mean(group, segment->more_keys[i]), 0);
	return size;
}

void draw_stack(figure_list *figures, const group_list *groups, const struct stack *stack)
{
	int count = 0;
	double total = 0;
	for(; count < FIGURE_STYLES && stack->segments[count].key; count++)
		foreach(group, *groups)
			total += size_of(&stack->segments[count], *group);
	if(!(total > 0))
		return;

	struct bar_chart chart = {stack->title, stack->caption, stack->axis, ROW_HEIGHT, {0}};
	for(int i = 0; i < count && count > 1; i++)
		chart.key[i] = stack->segments[i].name;
	row_list rows;
	FILE *script = rows_begin(figures, groups, &chart, &rows);
	fputs("set xrange [0:*]\n$edges << END\n", script);
	foreach(row, rows) {
		double edge = 0;
		fprintf(script, "%.1f 0", row->y);
		for(int i = 0; i < count; i++) {
			edge += stack->scale * size_of(&stack->segments[i], row->group);
			fprintf(script, " %.9g", edge);
		}
		fputc('\n', script);
	}
	fputs("END\n", script);
	for(int i = 0; i < count; i++)
		fprintf(script, "%s $edges using %d:1:%d:%d:($1-%d):($1+%d) with boxxyerror lt %d",
		        i ? ", \\\n " : "plot", i + 3, i + 2, i + 3, HALF_BAR, HALF_BAR, i + 1);
	fputc('\n', script);
	figure_end(figures, script);
}

void draw_precision(figure_list *figures, const group_list *groups)
{
	static const struct bar_chart chart = {"Precision of tracking",
	                                       "Bytes that the tracker marked or saved, and bytes in written pages, "
	                                       "for each byte that changed in the events "
	                                       "that validation checked. An exact tracker has 1.",
	                                       "Bytes for each changed byte",
	                                       ROW_HEIGHT + 16,
	                                       {"marked or saved", "in written pages"}};
	group_list validated = {0};
	foreach(group, *groups)
		if(group_mean(*group, "validation.changed_bytes") > 0)
			APPEND(validated, *group);
	if(!validated.count)
		return;

	row_list rows;
	FILE *script = rows_begin(figures, &validated, &chart, &rows);
	double most = 1;
	fputs("$ratios << END\n", script);
	foreach(row, rows) {
		const double changed = group_mean(row->group, "validation.changed_bytes");
		const double marked = group_mean(row->group, "validation.marked_bytes") / changed;
		const double pages = group_mean(row->group, "validation.page_bytes") / changed;
		fprintf(script, "%.9g %.9g %.1f\n", marked, pages, row->y);
		most = fmax(most, fmax(marked, pages));
	}
	/* The axis leaves room for the number after the longest bar. */
	fprintf(script,
	        "END\nset xrange [0:%.9g]\n"
	        "plot $ratios using 1:3:(0):1:($3-16):3 with boxxyerror lt 1, \\\n"
	        "  $ratios using 2:3:(0):2:3:($3+16) with boxxyerror lt 2, \\\n"
	        "  $ratios using 1:($3-8):(sprintf('%%.1f', $1)) with labels left offset 0.5,0, \\\n"
	        "  $ratios using 2:($3+8):(sprintf('%%.1f', $2)) with labels left offset 0.5,0\n",
	        1.15 * most);
	figure_end(figures, script);
}
