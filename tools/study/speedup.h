/* Speedup over a sequential run of the same scenario.
 *
 * A scenario has one baseline, so that its speedups can be compared: all its sequential runs together. Settings such as
 * the number of threads mean nothing to those. Validation and checking slow them, so runs with either count only if
 * there are no others. An emulated run needs no baseline, since it predicts its own speedup.
 */
#pragma once

#include "study/results.h"

/* Sets the `speedup` of every group. Their times must have been summarised. */
void speedups_find(struct results *results);

/* Whether it is measured or predicted. */
bool has_speedup(const struct group *group);

/* Whether the group has good runs, and they ran without speculation. */
bool is_sequential(const struct group *group);
