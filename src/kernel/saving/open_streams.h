/* The model's stdio streams in a save. The model holds their addresses, so their FILE objects are kept blocks. A
 * resumed process has libc make new ones in the same blocks.
 */
#pragma once

#include "kernel/saving/save_file.h"

#include <stdio.h>

/* The first stream with that descriptor, or NULL. */
FILE *open_stream_on(int descriptor);

/* Where the model stands in the file, which is before the descriptor's offset if a stream has read ahead. */
int64_t open_stream_position(int descriptor);

/* Writes the number of bytes that the stream has read ahead, and then those. */
void open_stream_write_unread(struct save_file *file, int descriptor);

/* The second needs the kept blocks and the descriptors. */
void open_streams_write(struct save_file *file);
void open_streams_read(struct save_file *file);
