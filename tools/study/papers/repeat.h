/* rewarp study --paper: makes a study of each of a paper's experiments, in folders of one directory, and writes them
 * up. */
#pragma once

#include "study/plan.h"

/* `request` names the paper, the directory and what all the studies have in common. Returns the exit status. */
int paper_repeat(const struct plan *request);
