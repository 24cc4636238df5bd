#include "topology/text.h"

#include "library/allocation.h"

#include <errno.h>
#include <iconv.h>
#include <jansson.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define FAULT "cannot use its topology file: "

static size_t line_at(const struct text *text, size_t offset)
{
	size_t line = 1;
	for(size_t i = 0; i < offset && i < text->length; i++)
		line += text->bytes[i] == '\n' || (text->bytes[i] == '\r' && text->bytes[i + 1] != '\n');
	return line;
}

void text_warn(const struct text *text, size_t offset, const char *format, ...)
{
	char cause[256];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(cause, sizeof cause, format, arguments);
	va_end(arguments);
	fprintf(stderr, "rewarp: warning: %s:%zu: %s\n", text->path, line_at(text, offset), cause);
}

void text_fail(const struct text *text, size_t offset, const char *format, ...)
{
	char cause[256];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(cause, sizeof cause, format, arguments);
	va_end(arguments);
	rewarp_lp_fail(FAULT "%s:%zu: %s", text->path, line_at(text, offset), cause);
}

/* Reads to the end without asking for the size, so that a pipe works too. */
static struct text read_bytes(const char *path)
{
	const size_t limit = (size_t)MOST_TEXT_MEBIBYTES << 20;
	FILE *file = fopen(path, "rb");
	if(!file)
		rewarp_lp_fail(FAULT "%s: %s", path, strerror(errno));

	struct text text = {.path = path};
	for(size_t capacity = 4096; !feof(file); capacity *= 2) {
		text.bytes = reallocate(text.bytes, capacity + 2);
		text.length += fread(text.bytes + text.length, 1, capacity + 1 - text.length, file);
		text.bytes[text.length] = '\0';
		if(ferror(file))
			rewarp_lp_fail(FAULT "%s: %s", path, strerror(errno));
		if(text.length > limit)
			rewarp_lp_fail(FAULT "%s: it is larger than the limit of %d MiB", path, MOST_TEXT_MEBIBYTES);
	}
	fclose(file);
	return text;
}

/* JSON begins with ASCII, so even without a mark the zeros among the first bytes tell the encoding. NULL is UTF-8. */
static const char *wide_encoding(const struct text *text)
{
	const unsigned char *first = (const unsigned char *)text->bytes;
	if(text->length < 4)
		return NULL;
	if(first[0] == 0 && first[1] == 0)
		return "UTF-32BE";
	if(first[2] == 0 && first[3] == 0)
		return "UTF-32LE";
	if(first[0] == 0 || (first[0] == 0xfe && first[1] == 0xff))
		return "UTF-16BE";
	if(first[1] == 0 || (first[0] == 0xff && first[1] == 0xfe))
		return "UTF-16LE";
	return NULL;
}

static void convert_to_utf8(struct text *text, const char *encoding)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	if(converter == (iconv_t)-1)
		text_fail(text, 0, "this system cannot convert from %s; save the file as UTF-8", encoding);

	char *const original = text->bytes;
	char *input = original;
	size_t input_left = text->length;
	size_t output_left = 2 * text->length;
	char *output = text->bytes = allocate_zeros(output_left + 1);
	iconv(converter, &input, &input_left, &output, &output_left);
	iconv_close(converter);
	free(original);

	text->length = output - text->bytes;
	if(input_left > 0)
		text_fail(text, text->length, "this is not valid %s; save the file as UTF-8", encoding);
}

struct text text_read(const char *path)
{
	static const char mark[] = "\xef\xbb\xbf";
	const size_t mark_length = sizeof mark - 1;

	struct text text = read_bytes(path);
	const char *encoding = wide_encoding(&text);
	if(encoding)
		convert_to_utf8(&text, encoding);
	if(text.length >= mark_length && memcmp(text.bytes, mark, mark_length) == 0) {
		text.length -= mark_length;
		memmove(text.bytes, text.bytes + mark_length, text.length + 1);
	}
	return text;
}

static size_t skip_separators(const struct text *text, size_t offset)
{
	return offset + strspn(text->bytes + offset, " \t\r\n,:");
}

/* Parses the value at `*offset`, and moves on to the next. */
static json_t *take_value(const struct text *text, size_t *offset)
{
	json_error_t end;
	json_t *value = json_loadb(text->bytes + *offset, text->length - *offset,
	                           JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL, &end);
	*offset = skip_separators(text, *offset + end.position);
	return value;
}

size_t json_element_offset(const struct text *text, size_t array, size_t index)
{
	size_t offset = skip_separators(text, skip_separators(text, array) + 1);
	for(size_t i = 0; i < index; i++)
		json_decref(take_value(text, &offset));
	return offset;
}

size_t json_member_offset(const struct text *text, size_t object, const char *key)
{
	size_t offset = json_element_offset(text, object, 0);
	for(json_t *name; (name = take_value(text, &offset));) {
		const bool found = strcmp(json_string_value(name), key) == 0;
		json_decref(name);
		if(found)
			return offset;
		json_decref(take_value(text, &offset));
	}
	return object;
}
