/* What the engine must do to libc's streams behind the model's back. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* The first of the open streams; `_chain` leads to the next. */
FILE *streams_first(void);

/* putc_unlocked, getc_unlocked and their kin work on a stream's buffer without a call. While the buffers are hidden,
 * they find no room and no input, and so call libc. For one thread at a time, while no other runs a handler; each does
 * nothing if it was the last to be called. */
void streams_hide_buffers(void);
void streams_reveal_buffers(void);

/* After a handler was left in the middle: gives up the streams' locks that this thread holds. */
void streams_unlock(void);

/* Like fwrite and fflush, but they leave no room in view, so that the engine hears of every byte in any mode. */
size_t streams_write(FILE *stream, const void *text, size_t size);
int streams_flush(FILE *stream);
int streams_flush_all(bool only_files);

/* A stream without a descriptor ends in the model's memory, or in its code. */
bool streams_is_file(const FILE *stream);
bool streams_only_files_hold_output(void);
