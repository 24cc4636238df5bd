/* Sweeps: line charts with error bars, over a few values of x. */
#pragma once

#include "study/lines.h"
#include "study/results.h"

/* Draws the points, in any order, with their margins. The x axis has a tick at each value, and is logarithmic if the
 * values span a wide range. `style` is not used, and `commands` may be NULL. No points, no figure. */
void draw_points(figure_list *figures, const struct lines *lines);

struct measure {
	const char *name, *axis, *caption;
	struct point (*of_group)(const struct group *group); /* without its x */
};

/* The measure against a factor, with a line for each combination of the others. Draws nothing unless two of the
 * factor's values are numbers. */
void draw_sweep(figure_list *figures, const group_list *groups, const char *factor, const struct measure *measure);
