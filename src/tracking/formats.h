/* What the formats of printf and scanf say about the memory that a call uses. */
#pragma once

#include "tracking/access.h"

#include <stdarg.h>
#include <string.h>

/* Whether a format of printf has %n, which stores through a pointer. */
bool format_stores_count(const char *format);

/* Notes the format of printf and all that it has printf read and write. It leaves `arguments` as they are. */
void format_note_printed(const char *format, va_list arguments);

/* Shows where each argument lies that printf would take for a string, as far as it can tell, and how much of the string
 * it may read. It leaves `arguments` as they are. */
typedef void (*text_action)(const char **slot, size_t most, void *context);
void format_each_text(const char *format, va_list arguments, text_action act, void *context);

/* One directive of a format of scanf that takes an argument. */
struct conversion {
	bool allocates;
	size_t width; /* 0 if none is given */
	size_t size;  /* of the number or pointer that it stores */
	size_t character_size;
	char kind; /* $ for a numbered argument */
};

/* Reads the next such directive and returns the rest of the format; or NULL if there is none. */
const char *format_next_conversion(const char *format, struct conversion *conversion);

static inline bool converts_text(const struct conversion *conversion)
{
	return !conversion->allocates && strchr("cCsS[", conversion->kind);
}

/* Like strnlen; SIZE_MAX is no limit. */
static inline size_t length_within(const char *text, size_t most)
{
	return most == SIZE_MAX ? strlen(text) : strnlen(text, most);
}

/* Notes a read of a string, or of its first `most` bytes. */
static inline void note_text(const char *text, size_t most)
{
	if(likely(rewarp_access.version < CODE_GUARDED))
		return;
	const size_t length = length_within(text, most);
	access_note(text, length + (length < most), ACCESS_READ);
}

static inline void note_string(const char *text)
{
	note_text(text, SIZE_MAX);
}
