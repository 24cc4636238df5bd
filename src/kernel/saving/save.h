/* A whole save: the order of its parts, and the two steps in which a process takes it up.
 *
 * A resumed process first becomes the saved one, before any of the model's code has run, and goes on in the call that
 * started the saved run. The engine then starts that run as usual, and reads its LPs where it would have run INIT.
 */
#pragma once

#include "kernel/saving/run_image.h"

/* The file has been begun. Returns what may be missing from it for all that, or NULL. */
const char *save_write(struct save_file *file, const struct scheduler *schedulers, const struct run_progress *progress);

_Noreturn void save_resume_process(const char *path);
struct run_progress save_resume_run(struct scheduler *schedulers);

/* The model's files change only now, when all ranks have accepted the save. */
void save_resume_files(void);
