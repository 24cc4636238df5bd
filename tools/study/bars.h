/* Bar charts, with a row for each group. Every group must have a run that ended well. */
#pragma once

#include "study/sweeps.h"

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
struct point mean_speedup(const struct group *group);

void draw_times(figure_list *figures, const group_list *groups);

/* With a line at 1. No groups, no figure. */
void draw_speedups(figure_list *figures, const group_list *groups, const struct measure *speedup);

/* Draws nothing if all the statistics are zero. */
void draw_stack(figure_list *figures, const group_list *groups, const struct stack *stack);

/* Of the groups that ran under validation. No such groups, no figure. */
void draw_precision(figure_list *figures, const group_list *groups);
