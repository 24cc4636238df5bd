/* The additions to floating-point tallies (reals.h) that all workers of a rank kept until the last barrier.
 *
 * One thread has to make them, in event order. No event reads a tally, so that need not hold up the barrier: a worker
 * does it while it has nothing else to do, and the leader does what is left before anything reads the master.
 */
#pragma once

#include "kernel/sharing/reals.h"

struct backlog;

struct backlog *backlog_create(uint32_t workers);
void backlog_destroy(struct backlog *backlog);

/* These two are for any worker. The first sorts one list or makes some additions, and returns false if it found no
 * work. */
bool backlog_help(struct backlog *backlog);
void backlog_help_to_sort(struct backlog *backlog);

/* These two are for one thread, while no other helps. */
void backlog_finish(struct backlog *backlog);

/* Finishes it, and takes over the additions of all workers, whose structs lie `spacing` bytes apart. */
void backlog_refill(struct backlog *backlog, struct reals *first, size_t spacing);
