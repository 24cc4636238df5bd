/* What the model has set up in libc and in Linux, and a resumed process must set up again: its locale and folder,
 * variables of the environment, generators, keys for threads, and handlers for signals and for the exit.
 */
#pragma once

#include "kernel/saving/save_file.h"

void surroundings_note_start(void);

/* Before the engine installs its own handlers. */
void surroundings_note_signals(void);

/* For what stands between the model and libc. `dso` is that of __cxa_atexit. */
void surroundings_note_variable(const char *name_or_assignment);
void surroundings_note_exit_handler(void (*handler)(void *), void *argument, void *dso);
void surroundings_note_status_handler(void (*handler)(int, void *), void *argument);

/* The second needs the model's memory. */
void surroundings_write(struct save_file *file);
void surroundings_read(struct save_file *file);
