/* Figures of how runs went: one column of the statistics' timeline against another. */
#pragma once

#include "study/figure.h"
#include "study/results.h"

enum timeline {
	TIMELINE_PROGRESS,
	TIMELINE_EVENT_RATE,
	TIMELINE_EFFICIENCY,
	TIMELINE_COASTING,
	TIMELINE_MODE,
	TIMELINE_INTERVAL,
	TIMELINE_MEMORY,
	TIMELINE_COUNT
};

const char *timeline_title(enum timeline which);

/* A line for the median run of each group, named by the group's `label`. A NULL title stands for the usual one, and the
 * heading of the key may be NULL. A group without a good run or without samples has no line; no lines, no figure. */
void draw_timeline(figure_list *figures, const group_list *groups, enum timeline which, const char *title,
                   const char *key_heading);
