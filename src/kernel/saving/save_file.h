/* The file of a save: a header, and then a stream of bytes in blocks with checksums. docs/long-runs.md has the format.
 *
 * Each rank has a file. Rank 0's has the name that the user gave, and replaces the last one only when the files of all
 * ranks are on the disk. A reader gets no byte before it has checked its block, so what reads a save may trust it.
 * One file is open at a time.
 */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>
#include <stdint.h>

struct save_name {
	const char *path;
	uint64_t id; /* tells one save from another */
	uint32_t rank, ranks;
};

struct save_file {
	struct save_name name;
	int descriptor;
	uint32_t checksum;     /* of the blocks so far */
	uint64_t offset, size; /* of the next block in the file, and of the whole file when it is read */
	size_t filled, taken;  /* of the block in hand */
	char problem[500];     /* why it cannot be written; empty if it can */
};

/* Returns NULL, or why no save could be written there. */
const char *save_try_path(const char *path);

/* After a problem, nothing more is written, and the first problem stays. */
void save_begin(struct save_file *file, struct save_name name);
void save_put(struct save_file *file, const void *bytes, size_t size);
void save_put_text(struct save_file *file, const char *text); /* which may be NULL */
void save_give_up(struct save_file *file, const char *format, ...) PRINTF_LIKE(2);
void save_end(struct save_file *file);

/* When all ranks have ended theirs well, rank 0 publishes. Then each removes its other files, or this one. */
void save_publish(struct save_file *file);
void save_clean_up(struct save_file *file, bool is_published);

/* A file that is missing, damaged or of no use ends the process with the cause. `name.id` is filled in. */
void save_open(struct save_file *file, struct save_name name);
void save_get(struct save_file *file, void *bytes, size_t size);
char *save_get_text(struct save_file *file); /* to be freed */
void save_check_rest(struct save_file *file);
_Noreturn void save_refuse(const struct save_file *file, const char *format, ...) PRINTF_LIKE(2);
void save_close(struct save_file *file);

#define SAVE_PUT(file, object) save_put(file, &(object), sizeof(object))
#define SAVE_GET(file, object) save_get(file, &(object), sizeof(object))

static inline void save_put_number(struct save_file *file, uint64_t number)
{
	SAVE_PUT(file, number);
}

static inline uint64_t save_get_number(struct save_file *file)
{
	uint64_t number = 0;
	SAVE_GET(file, number);
	return number;
}
