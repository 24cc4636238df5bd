#include "study/bars.h"

#include "study/files.h"

#include <math.h>

enum { ROW_HEIGHT = 30, KEY_HEIGHT = 30, AXIS_HEIGHT = 95 };

/* The names are labels and not tics, since gnuplot reads a tic as a format. */
static void put_rows(FILE *script, const group_list *groups, const char *axis)
{
	int widest = 0;
	for(size_t row = 0; row < groups->count; row++) {
		const char *label = groups->items[row]->label;
		fprintf(script, "set label %s at graph 0, first %zu right offset -1,0\n", figure_text(label), row);
		widest = (int)fmax(widest, figure_text_width(label));
	}
	fprintf(script, "set lmargin %.1f\nset yrange [%zu-0.4:-0.6]\nset xrange [0:*]\nset xlabel '%s'\n",
	        3 + 0.75 * widest, groups->count, axis);
	fputs("unset ytics\nset grid xtics back ls 100\nset style fill solid noborder\n", script);
}

void draw_times(figure_list *figures, const group_list *groups)
{
	FILE *script = figure_begin(figures, "Time",
	                            "Mean time with its 95% confidence interval. Each dot is one run. An interval "
	                            "without an end mark runs off the axis.",
	                            AXIS_HEIGHT + ROW_HEIGHT * (int)groups->count);
	put_rows(script, groups, "Time (s)");
	fputs("$means << END\n", script);
	foreach(group, *groups)
		fprintf(script, "%.9g %.9g\n", (*group)->seconds.mean, margin_of(&(*group)->seconds));
	fputs("END\n$runs << END\n", script);
	foreach(group, *groups)
		foreach(statistics, (*group)->statistics)
			fprintf(script, "%.9g %td\n", number_at(*statistics, "seconds"), group - groups->items);
	fputs("END\nunset key\n"
	      "plot $means using 1:0:(0):1:($0-0.35):($0+0.35) with boxxyerror lc rgb '#9ecae8', \\\n"
	      "  $runs with points lt 1 lw 1 ps 0.55, \\\n"
	      "  $means using 1:0:2 with xerrorbars lc rgb 'black' lw 1.3 dt solid ps 0\n",
	      script);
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

	const int height = AXIS_HEIGHT + ROW_HEIGHT * (int)groups->count + (count > 1 ? KEY_HEIGHT : 0);
	FILE *script = figure_begin(figures, stack->title, stack->caption, height);
	put_rows(script, groups, stack->axis);
	fputs("$edges << END\n", script);
	foreach(group, *groups) {
		double edge = 0;
		for(int i = 0; i < count; i++) {
			fprintf(script, "%.9g ", edge);
			edge += stack->scale * size_of(&stack->segments[i], *group);
		}
		fprintf(script, "%.9g\n", edge);
	}
	fputs("END\n", script);
	if(count > 1)
		fputs("set tmargin 2.5\nset key at screen 0.98, screen 0.99 top right vertical maxrows 1 Left reverse "
		      "samplen 1 width -1\n",
		      script);
	for(int i = 0; i < count; i++)
		fprintf(script, "%s $edges using %d:0:%d:%d:($0-0.35):($0+0.35) with boxxyerror lt %d title '%s'",
		        i ? ", \\\n " : "plot", i + 2, i + 1, i + 2, i + 1, stack->segments[i].name);
	fputc('\n', script);
	figure_end(figures, script);
}
