/* The files that the model writes. A run that is killed has written past its last save, so a resumed one first puts
 * them back as they were. A small file, and one that the model may change anywhere, is saved whole. Any other is cut
 * back to its length.
 */
#pragma once

#include "kernel/saving/save_file.h"

enum writing {
	WRITTEN_IN_ORDER,
	WRITTEN_ANYWHERE,
	WRITTEN_AND_CLOSED, /* so the model may have replaced it since */
	WRITTEN_AS_OUTPUT,  /* standard output, which may well go elsewhere when the run resumes */
};

/* It starts as zeros. */
struct written_files {
	struct written_file *all;
	size_t count, capacity;
};

void written_files_add(struct written_files *files, const char *path, enum writing writing);

/* The list adds the files that were opened for appending. Reading it refuses files that no longer fit, and changes
 * none. */
void written_files_write_list(struct save_file *file, struct written_files *files);
void written_files_read_list(struct save_file *file, struct written_files *files);

/* These come last in a save, and free the list. */
void written_files_write_contents(struct save_file *file, struct written_files *files);
void written_files_put_back(struct save_file *file, struct written_files *files);

/* Before the model opens a file for appending. If the last save knows nothing of it, its length is noted beside that
 * save. */
void written_files_before_appending(const char *path);

/* That save is the last from now on. */
void written_files_follow(const struct save_name *name, bool is_new);

/* Of the bytes just before `end`, by which a file is recognised. */
uint32_t written_files_fingerprint(const char *path, uint64_t end);
