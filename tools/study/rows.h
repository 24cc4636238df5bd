/* The rows of a bar chart, and the table of labels to their left.
 *
 * Each factor has a column, headed by its name. Rows that share their outer factors form a block, which states those
 * values once; the last factor tells the rows of a block apart. A long value wraps, and its row grows.
 */
#pragma once

#include "study/figure.h"
#include "study/results.h"

struct row {
	const struct group *group;
	double y;     /* of its middle; the y axis counts pixels down from the top of the figure */
	size_t shade; /* numbers the values of the last factor, if there are blocks; otherwise 0 */
};

typedef LIST(struct row) row_list;

struct bar_chart {
	const char *title, *caption, *axis;
	int row_height; /* the least */
	const char
	    *key[FIGURE_STYLES]; /* what the colours of the line types from 1 on stand for; they share one line */
};

/* Begins a figure with the labels and the frame in place. The caller adds the range of x and the plot. */
FILE *rows_begin(figure_list *figures, const group_list *groups, const struct bar_chart *chart, row_list *rows);
