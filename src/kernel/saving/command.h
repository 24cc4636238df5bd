/* How the program was started. A save goes on only under the same options of the model's: those on the command line,
 * and the variables of the environment that the model has read.
 */
#pragma once

#include "kernel/saving/save_file.h"

#include <stdio.h>

/* These are the process's own, and last. */
void command_start(char **arguments, char **environment);

/* For the interface, in the order of the command line. Either may be NULL: an argument has no name, and a flag no
 * value. */
void command_note_option(const char *name, const char *value);

/* When the model's own code has asked for it. Any thread may call this. */
void command_note_variable(const char *name);

/* The second refuses other options. */
void command_write(struct save_file *file);
void command_read(struct save_file *file);

/* Prints the command, for a shell, with one more option of the engine's if `resumed` is not NULL. */
void command_print(FILE *stream, const char *resumed, bool takes_options);
