/* Line charts. The y axis starts at zero, or lower if a point or its margin does. Long labels wrap. */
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
	const char *key_heading;      /* what the labels are; if it is NULL, a single series has no key */
	const char *commands, *style; /* in gnuplot's language: what precedes the plot, and how a series is drawn */
	bool has_marks;               /* whether the style marks the points, so that the key must too */
	LIST(struct series) series;
};

/* More series than there are styles are shared evenly among several figures. No series, no figure. */
void draw_lines(figure_list *figures, const struct lines *lines);
