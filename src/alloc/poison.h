/* Telling AddressSanitizer and valgrind's memcheck which bytes a program may touch. The engine need not be built with
 * either. Without one, these do nothing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

bool poison_has_tool(void);
bool poison_has_memcheck(void);

/* Forbids the bytes, and allows them again, as initialised ones. */
void poison_lay(const void *start, size_t size);
void poison_lift(const void *start, size_t size);

/* After a jump out of a signal's handler: AddressSanitizer clears the frames that it skipped only on a stack that is
 * one mapping, which the first thread's is not while the frames of main are sealed. */
void poison_forget_frames_below(const char *frame);

/* Before the engine searches bytes that the model may not have initialised. */
void poison_excuse(const void *start, size_t size);

/* These do the same for a block, whose history memcheck then quotes in its reports. Red zones of 16 bytes at least must
 * lie on both sides. */
void poison_note_allocation(const void *block, size_t size);
void poison_note_resize(const char *block, size_t old_size, size_t size);
void poison_note_free(const void *block, size_t size);

/* Their bytes must be lifted afterwards. */
void poison_forget_blocks(void);
