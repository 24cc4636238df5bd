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

/* Of the page's figure with this title, which must be there. */
const char *figure_svg(const char *page, const char *title);
const char *figure_script(const char *page, const char *title);

/* The value of an expression in gnuplot after it has run the script. */
double value_after(const char *script, const char *expression);

/* Writes a statistics file. `run` holds the members of that object, and `more` further members, each after a comma. */
void write_run(const char *path, double seconds, const char *run, const char *more);
