/* Blocks that libc allocates for its caller. Nothing watches libc's heap or rolls it back, so they are moved. */
#pragma once

#include <stddef.h>

/* Frees a block of libc's, and returns a copy of its first `size` bytes from the model's malloc. NULL gives NULL. */
void *hand_over(void *block, size_t size);
