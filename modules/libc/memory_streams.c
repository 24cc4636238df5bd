/* Streams that end in the model's memory. Whatever uses one is an effect. */
#include "libc/allocation.h"
#include "libc/effect.h"

#include <stdio.h>
#include <wchar.h>

/* libc's open_memstream keeps its text in libc's heap, and itself out of libc's list of streams. */
struct growing_text {
	char *bytes; /* zeros follow the text */
	size_t length, capacity, position;
	char **shown_bytes;
	size_t *shown_size;
};

static bool reserve(struct growing_text *text, size_t length)
{
	if(length >= text->capacity) {
		char *larger = length < SIZE_MAX / 2 ? allocate_shared(2 * length + 1) : NULL;
		if(!larger)
			return false;
		if(text->bytes)
			memcpy(larger, text->bytes, text->length);
		rewarp_libc_free(text->bytes);
		text->bytes = larger;
		text->capacity = 2 * length + 1;
	}
	text->length = length > text->length ? length : text->length;
	return true;
}

static void show(const struct growing_text *text)
{
	STORE(text->shown_bytes, text->bytes);
	STORE(text->shown_size, text->position);
}

static ssize_t write_text(void *cookie, const char *bytes, size_t size)
{
	struct growing_text *text = cookie;
	if(!reserve(text, text->position + size))
		return 0;
	memcpy(text->bytes + text->position, bytes, size);
	text->position += size;
	show(text);
	return (ssize_t)size;
}

static int seek_in_text(void *cookie, off64_t *offset, int whence)
{
	struct growing_text *text = cookie;
	const size_t origin = whence == SEEK_CUR ? text->position : whence == SEEK_END ? text->length : 0;
	if(__builtin_add_overflow(*offset, origin, offset) || *offset < 0) {
		errno = EINVAL;
		return -1;
	}
	if(!reserve(text, *offset))
		return -1;
	text->position = *offset;
	show(text);
	return 0;
}

/* The text becomes a block like any that the model allocates there and then. */
static int close_text(void *cookie)
{
	struct growing_text *text = cookie;
	text->bytes[text->position] = '\0';
	text->bytes = rewarp_libc_realloc(text->bytes, text->position + 1) ?: text->bytes;
	show(text);
	rewarp_libc_free(text);
	return 0;
}

/* Without a buffer it has nothing left to write at the exit, when the model's variables may be gone. */
REWARP_EXPORT FILE *rewarp_libc_open_memstream(char **bytes, size_t *size)
{
	static const cookie_io_functions_t functions = {.write = write_text, .seek = seek_in_text, .close = close_text};
	handler_before_effect("open_memstream");
	struct growing_text *text = allocate_shared(sizeof *text);
	if(!text)
		return NULL;
	*text = (struct growing_text){.shown_bytes = bytes, .shown_size = size};
	FILE *stream = reserve(text, 0) ? fopencookie(text, "w", functions) : NULL;
	if(!stream) {
		rewarp_libc_free(text->bytes);
		rewarp_libc_free(text);
		return NULL;
	}
	setvbuf(stream, NULL, _IONBF, 0);
	show(text);
	return stream;
}

/* Through the stream, another LP can change this one's memory. The engine learns that from shared memory. */
static void make_known(void *address)
{
	static void **known;
	if(region_contains(address) && (known = known ?: allocate_shared(sizeof *known)))
		*known = address;
}

REWARP_EXPORT FILE *rewarp_libc_fmemopen(void *buffer, size_t size, const char *mode)
{
	before_opaque_effect("fmemopen");
	if(strpbrk(mode, "wa+"))
		make_known(buffer);
	return fmemopen(buffer, size, mode);
}

REWARP_EXPORT FILE *rewarp_libc_fopencookie(void *cookie, const char *mode, cookie_io_functions_t functions)
{
	before_opaque_effect("fopencookie");
	make_known(cookie);
	return fopencookie(cookie, mode, functions);
}

REWARP_EXPORT FILE *rewarp_libc_open_wmemstream(wchar_t **characters, size_t *size)
{
	before_opaque_effect("open_wmemstream");
	make_known(characters);
	return open_wmemstream(characters, size);
}
