/* Tells the user what became of each store and call: briefly at the link, and in full for `rewarp inspect`. */
#pragma once

#include "rewriter/program.h"

/* The full account is kept as text in this section of the program, which is not loaded. */
#define REPORT_SECTION ".rewarp.report"

void report_add(const struct program *program);

/* Prints what forces full logs, if anything does, to standard error. */
void report_print_notes(const struct program *program);
