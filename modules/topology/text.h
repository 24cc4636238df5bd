/* The text of a topology file, as people save it, and the means to point at a line of it. Every fault is fatal. */
#pragma once

#include "alloc/compiler.h"

#include <stddef.h>

enum { MOST_TEXT_MEBIBYTES = 64 };

struct text {
	const char *path;
	char *bytes; /* UTF-8 without a byte-order mark, followed by a zero; the caller frees it */
	size_t length;
};

/* Accepts UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. */
struct text text_read(const char *path);

/* These blame the line that holds `offset`. */
_Noreturn void text_fail(const struct text *text, size_t offset, const char *format, ...) PRINTF_LIKE(3);
void text_warn(const struct text *text, size_t offset, const char *format, ...) PRINTF_LIKE(3);

/* Jansson keeps no positions, so these find them again in text that it has accepted. Each takes the offset of an object
 * or array, and gives that of one of its values. */
size_t json_member_offset(const struct text *text, size_t object, const char *key);
size_t json_element_offset(const struct text *text, size_t array, size_t index);
