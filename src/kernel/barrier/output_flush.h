/* Writes the output that the workers have committed, in event order. Rank 0 writes for all ranks to standard output,
 * standard error and the files that they all had open when the run began. */
#pragma once

#include "kernel/barrier/member.h"

/* For the leaders of all ranks together: writes the records of events up to `last`, or all if that is NULL. */
void output_flush(struct leader *leader, const struct event *last);
