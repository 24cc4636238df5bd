/* The leader's stocktaking in a meeting. The leaders of all ranks call these together. */
#pragma once

#include "kernel/worker.h"

/* Adds up this rank's counters, with times in nanoseconds. It involves no other rank. */
struct counters stock_count_rank(const struct run *run);

/* Brings `run->total` up to date. */
void stock_count_all(struct run *run);

/* If a worker of any rank has an ending, makes the gravest the run's. */
void stock_find_ending(struct run *run);

/* The time of the run's latest committed event. */
double stock_last_committed(struct run *run);

/* Sets `run->agenda.frontier`. The workers have set their `front`. */
void stock_find_frontier(struct run *run);
