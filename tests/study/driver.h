/* Runs `rewarp` for the tests of studies, and reads what it wrote. */
#pragma once

#include "rewriter/support.h"
#include "support/command.h"

#include <criterion/criterion.h>

extern const char rewarp[];
extern const char *messages; /* all that the last command printed */

/* Gives the test a directory of its own. */
void enter_directory(void);

/* The words end with NULL. Returns the exit status. */
int run(const char *const *words);

#define EXPECT_STATUS(status, ...)                                                                                     \
	cr_assert_eq(run((const char *[]){rewarp, __VA_ARGS__, NULL}), status, "%s", messages)

const char *contents(const char *path);
int occurrences(const char *text, const char *part);
void expect_in(const char *text, const char *part);
