/* A rank's part of a run in a save: what decides its result, how far it has come, its LPs and their pending events. The
 * LPs' heaps are part of the memory's image.
 *
 * The run stands where a sequential one would: every event before some frontier has committed, and none after it has
 * run.
 */
#pragma once

#include "control/cut_schedule.h"
#include "kernel/saving/contents.h"
#include "kernel/timewarp/scheduler.h"

struct run_progress {
	struct cut_schedule cuts;
	double next_cut; /* whatever the end time */
	double reached;
	uint64_t committed, digest, cut_count; /* of this rank */
};

void run_image_write(struct contents_writer *writer, const struct scheduler *schedulers,
                     const struct run_progress *progress);

/* Into a rank that has just started. It refuses settings that would give another result. */
struct run_progress run_image_read(struct save_file *file, struct scheduler *schedulers);
