/* Other programs, and the temporary files that pass between them. No shell is involved. */
#pragma once

#include "rewriter/support.h"

/* Runs a command. If it fails, it has said why, and this process ends with the same status. */
void run(word_list command);

/* The rest of the first line that a command prints and that begins with `start`; or NULL. */
char *output_line(word_list command, const char *start);

/* A path in a private folder, which is removed with all in it when the process exits or is told to stop. */
const char *temporary_path(const char *name);
