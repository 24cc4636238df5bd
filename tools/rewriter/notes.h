/* What the link tells the user: the calls and stores that events can reach and that will slow a run. */
#pragma once

#include "rewriter/program.h"

/* Prints a few lines at most to standard error, those nearest to the handlers first. */
void notes_print(const struct program *program, const struct object *runtime);
