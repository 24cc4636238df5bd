/* What the engine must do to libc's streams behind the model's back. */
#pragma once

/* putc_unlocked, getc_unlocked and their kin work on a stream's buffer without a call. While the buffers are hidden,
 * they find no room and no input, and so call libc. For one thread at a time, while no other runs a handler; each does
 * nothing if it was the last to be called. */
void streams_hide_buffers(void);
void streams_reveal_buffers(void);

/* After a handler was left in the middle: gives up the streams' locks that this thread holds. */
void streams_unlock(void);
