/* The model's bytes in a save. They are written where they lie, without pages of zeros, and are searched on the way for
 * addresses that will mean nothing in another process.
 */
#pragma once

#include "kernel/saving/libc_blocks.h"
#include "kernel/saving/save_file.h"

struct contents_writer {
	struct save_file *file;
	struct libc_blocks blocks;
	const char *doubt; /* what main's frames may point to in vain; stale words lie there, so it stops no save */
};

/* `what` names the memory in a message, unless a variable's name is known. `are_zeros` spares clearing it. */
void contents_write(struct contents_writer *writer, const char *start, size_t size, const char *what);
void contents_read(struct save_file *file, char *start, size_t size, const char *what, bool are_zeros);

/* The searches alone, for bytes that are written in another way. The second puts the standard streams right. */
void contents_inspect(struct contents_writer *writer, const char *start, size_t size, const char *what);
void contents_mend(struct save_file *file, char *start, size_t size, const char *what);
