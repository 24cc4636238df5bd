/* The files that the model writes. A run that is killed has written past its last save, so a resumed one first puts
 * them back as they were. A small file, and one that the model may change anywhere, is saved whole. Any other is cut
 * back to its length.
 */
#pragma once

#include "kernel/saving/save_file.h"

enum writing {
	WRITTEN_IN_ORDER,
	WRITTEN_ANYWHERE,
	WRITTEN_BY_APPENDING, /* it may be closed, and others may append to it too */
	WRITTEN_AS_OUTPUT,    /* standard output, which may well go elsewhere when the run resumes */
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

/* Of the bytes just before `end`, by which a file is recognised. */
uint32_t written_files_fingerprint(const char *path, uint64_t end);
