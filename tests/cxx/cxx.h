/* What the tests of this folder share. */
#pragma once

#include "kernel/modes.h"
#include "support/text.h"

#define BUILT BUILD_DIR "/tests/cxx"
#define MODELS SOURCE_DIR "/tests/cxx/models"
#define CXX BUILD_DIR "/bin/rewarp-c++ "
#define OBJECT(name) BUILT "/CMakeFiles/objects-" name ".dir/models/" name ".cc.o"

static inline struct outcome expect_printed(const char *expected, const char *mode, const char *command)
{
	const struct outcome outcome = simulate(mode, "%s", command);
	expect_status(&outcome, 0);
	cr_expect(*expected && strcmp(outcome.out, expected) == 0, "other output from %s:\n%.300s\ninstead of:\n%.300s",
	          outcome.command, outcome.out, expected);
	return outcome;
}
