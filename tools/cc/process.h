/* Other programs, and the temporary files that pass between them. No shell is involved. */
#pragma once

#include "rewriter/support.h"

/* Runs a command. If it fails, it has said why, and this process ends with the same status. */
void run(word_list command);

/* These return the status instead. The second keeps all that the command prints in the file `messages`, for
 * show_messages to copy to standard error. */
int run_for_status(word_list command);
int run_aside(word_list command, const char *messages);
void show_messages(const char *messages);

/* Whether there is such a program, at that path or on the search path. */
bool can_run(const char *program);

/* The rest of the first line that a command prints and that begins with `start`; or NULL. */
char *output_line(word_list command, const char *start);

/* A path in a private folder, which is removed with all in it when the process exits or is told to stop. */
const char *temporary_path(const char *name);
