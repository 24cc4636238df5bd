/* Lets a test build and run programs in a folder of its own.
 *
 * Commands go to the shell, which finds rewarp-cc and rewarp on its path. $PROGRAMS is the folder of test programs,
 * and rewarp-cc links against the harness (harness.c) in place of the engine.
 */
#pragma once

#include "rewriter/support.h"
#include "support/command.h"

/* What the harness counted, in cards and in rounds. */
struct tally {
	unsigned rounds, changed, marked, missed, unseen, differs;
	unsigned witnessed, guards, unknown, wrong; /* as in witness.h */
};

void workshop_open(void);

struct tally tally_of(const struct outcome *harness_run);
struct tally run_harness(const char *program);

/* The value of an environment variable that sizes a campaign. */
unsigned setting(const char *name, unsigned fallback);
