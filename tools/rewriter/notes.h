/* What the link tells the user: the calls and stores that events can reach and that will slow a run. */
#pragma once

#include "rewriter/program.h"

/* Prints a few lines at most to standard error, those nearest to the handlers first. */
/* It leaves out the code from `own_size` on, which is the C++ library's: its tables of virtual functions lead to all
 * its input and output, whatever the model uses. */
void notes_print(const struct program *program, const struct object *runtime, uint64_t own_size);
