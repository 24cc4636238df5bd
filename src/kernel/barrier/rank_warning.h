/* Each rank has its own shared memory, so a model that changes it may give another result than on one rank. The run
 * goes on, and one line tells of the first such change. The leaders of all ranks call all but the first two together,
 * and all do nothing in a run of one rank. */
#pragma once

#include "kernel/barrier/member.h"

/* Sweeps run while shared memory is open, so their changes are found by comparing. */
void rank_warning_before_sweep(struct leader *leader);

/* What the first LP of every rank sets up alike, such as a lazily made table, is no cause for a warning. The first LP's
 * worker calls this after its turn. */
void rank_warning_after_first_lp(struct leader *leader);

void rank_warning_after_sweep(struct leader *leader, const char *sweep);

/* After handlers that ran alone, while shared memory was sealed. */
void rank_warning_after_barrier(struct leader *leader);
