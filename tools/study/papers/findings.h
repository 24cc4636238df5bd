/* What the runs of a paper's experiments say of its claims. */
#pragma once

#include "study/papers/paper.h"

struct findings {
	const struct paper *paper;
	LIST(struct results) of_experiments; /* in the paper's order; an interrupted study has fewer */
};

/* NULL if there is no such group. */
const struct group *group_of(const struct results *results, const struct experiment *experiment, const char *setting,
                             const char *method);

/* The claim's quantity in one experiment, which may be NULL: a value, the range over the settings, or a dash. */
const char *finding_on(const struct findings *findings, const struct claim *claim, const char *experiment_name);
