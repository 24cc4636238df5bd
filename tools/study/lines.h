/* Line charts. */
#pragma once

#include "study/figure.h"

struct point {
	double x, y, margin;
};

struct series {
	const char *label;
	LIST(struct point) points;
};

struct lines {
	const char *title, *caption, *x_axis, *y_axis;
	const char *commands, *style; /* in gnuplot's language: what precedes the plot, and how a series is drawn */
	LIST(struct series) series;
};

/* More series than there are styles are shared evenly among several figures. No series, no figure. */
void draw_lines(figure_list *figures, const struct lines *lines);
