#include "workshop.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

void workshop_open(void)
{
	enter_scratch_folder();
	setenv("PATH", text_of(BUILD_DIR "/bin:%s", getenv("PATH")), true);
	setenv("PROGRAMS", SOURCE_DIR "/tests/rewriter/programs", true);
	setenv("REWARP_TEST_RUNTIME", BUILD_DIR "/tests/rewriter/harness.o", true);
}

struct tally tally_of(const struct outcome *harness_run)
{
	struct tally tally;
	const int fields = sscanf(
	    harness_run->output,
	    "rounds %u changed %u marked %u missed %u unseen %u differs %u witnessed %u guards %u unknown %u wrong %u",
	    &tally.rounds, &tally.changed, &tally.marked, &tally.missed, &tally.unseen, &tally.differs,
	    &tally.witnessed, &tally.guards, &tally.unknown, &tally.wrong);
	cr_assert_eq(fields, 10, "the program ended with status %d:\n%s", harness_run->status, harness_run->output);
	return tally;
}

struct tally run_harness(const char *program)
{
	const struct outcome outcome = attempt("timeout 120 %s", program);
	return tally_of(&outcome);
}

unsigned setting(const char *name, unsigned fallback)
{
	const char *value = getenv(name);
	return value ? strtoul(value, NULL, 10) : fallback;
}
