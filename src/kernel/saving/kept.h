/* What the engine keeps on the model's behalf, and so must save with it.
 *
 * A variable that is marked KEPT is saved and restored as it is. It may point to kept blocks, which lie at fixed
 * addresses, but not to anything from libc's heap. Any thread may call these functions.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KEPT __attribute__((section("rewarp_kept")))

/* Whether this process saves or has resumed. Otherwise nothing needs keeping, and there are no kept blocks. */
extern bool keeps_records;

/* Zeros, for the life of the process. */
void *kept_allocate(size_t size);
char *kept_copy(const char *text);

/* libc's FILE objects, whose addresses the model holds. Returns NULL if `size` is too much for one. */
void *kept_allocate_stream(size_t size);
void kept_free_stream(void *block);

/* Linux maps nothing here by itself. main's stack lies below, and the kept blocks above. */
#define KEPT_START ((char *)0x4f0000000000)

static inline bool kept_contains(const void *address)
{
	return (uintptr_t)address - (uintptr_t)KEPT_START <= UINT32_MAX && keeps_records;
}

/* The variables, and then the blocks. The second maps its pages, for which the first must have been restored. */
char *kept_variables(size_t *size);
char *kept_blocks(size_t *size);

/* A set of texts, in the order of their arrival. It starts as NULL. */
struct kept_text {
	struct kept_text *next;
	char text[];
};

/* Returns whether the text is new. */
bool kept_text_add(struct kept_text **set, const char *text);
