/* Bar charts, with a row for each group. Every group must have a run that ended well. */
#pragma once

#include "study/lines.h"
#include "study/results.h"

/* Statistics that add up to a whole. */
struct stack {
	const char *title, *caption, *axis;
	double scale;
	struct segment {
		const char *key, *name;
		const char *more_keys[2]; /* that it includes where the runs have them */
	} segments[FIGURE_STYLES];
};

/* As `y`, with its margin. */
struct point mean_time(const struct group *group);

void draw_times(figure_list *figures, const group_list *groups);

/* Draws nothing if all the statistics are zero. */
void draw_stack(figure_list *figures, const group_list *groups, const struct stack *stack);
