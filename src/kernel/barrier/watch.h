/* The leader's part in watching shared memory (model/sharing.h): at the end of each barrier it draws the consequences
 * of what handlers did there, and seals the memory again. */
#pragma once

#include "kernel/barrier/member.h"

/* For the time of a run, adds the model's variables to shared memory, and the frames from `lowest_frame` up, which is
 * the start of a page. The calling thread must keep below it. */
void watch_start(const char *lowest_frame);
void watch_stop(const char *lowest_frame);

/* The orders for the time until the next barrier must be settled. */
void watch_renew(struct leader *leader);

/* For each member afterwards: no replay may cross what has changed. */
void watch_resume(struct member *member);

/* Before the last sweeps. */
void watch_lift(struct leader *leader);
