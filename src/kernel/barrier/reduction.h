/* The leader's reductions over all workers, in a barrier. */
#pragma once

#include "kernel/barrier/member.h"

/* These involve no other rank. Times come out in nanoseconds. */
struct counters reduce_rank_counters(const struct leader *leader);
size_t reduce_rank_pending(const struct leader *leader);

/* The leaders of all ranks call the rest together. */

/* Brings `leader->total` up to date. */
void reduce_counters(struct leader *leader);

/* If a worker of any rank has an ending, makes the gravest the decision's. */
void reduce_endings(struct leader *leader);

/* The time of the run's latest committed event. */
double reduce_last_committed(struct leader *leader);

/* Sets the decision's frontier. The members have set their `front`. */
void reduce_frontier(struct leader *leader);
