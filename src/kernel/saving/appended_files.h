/* Files that the model appends to. It may first open one after the last save, and other programs may append to the
 * same.
 *
 * So notes beside a save hold the lengths that the save cannot know, and what a resumed run cuts off is kept.
 */
#pragma once

#include "kernel/saving/kept.h"
#include "kernel/saving/save_file.h"

enum { FILE_IS_ABSENT = -1 };

/* Of a regular file. */
int64_t length_of_file(const char *path);

/* Before the model opens a file for appending. */
void appended_files_add(const char *path);

/* Their paths, shortened. */
const struct kept_text *appended_files_all(void);

/* After a save. If the process ends with it, whatever is appended before it is first resumed is not this run's. */
void appended_files_after_save(const struct save_name *name, bool ends_the_process);

/* To resume, call the first, the second for each such file that the save knows, and the third. The second cuts the file
 * back to `length`, or to the length that it had when the save was first resumed. */
void appended_files_begin_resuming(const struct save_file *file);
void appended_files_cut_back(const struct save_file *file, const char *path, int64_t length);
void appended_files_end_resuming(const struct save_file *file);
