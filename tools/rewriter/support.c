#include "rewriter/support.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fail(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	fprintf(stderr, "%s: error: ", program_invocation_short_name);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	exit(1);
}

void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count ? count : 1, size);
	if(!memory)
		fail("out of memory");
	return memory;
}

char *text_of(const char *format, ...)
{
	char *text;
	va_list arguments;
	va_start(arguments, format);
	const int length = vasprintf(&text, format, arguments);
	va_end(arguments);
	if(length < 0)
		fail("out of memory");
	return text;
}

bool starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *text, const char *suffix)
{
	const size_t length = strlen(text), suffix_length = strlen(suffix);
	return length >= suffix_length && strcmp(text + length - suffix_length, suffix) == 0;
}

bool is_among(const char *word, const char *words)
{
	const size_t length = strlen(word);
	if(!length || strchr(word, ' '))
		return false;
	for(const char *found = strstr(words, word); found; found = strstr(found + 1, word))
		if((found == words || found[-1] == ' ') && (!found[length] || found[length] == ' '))
			return true;
	return false;
}

void *grow(void *items, size_t *capacity, size_t needed, size_t item_size)
{
	if(items && needed <= *capacity)
		return items;
	*capacity = 2 * needed + 8;
	void *grown = reallocarray(items, *capacity, item_size);
	if(!grown)
		fail("out of memory");
	return grown;
}

void sort(void *items, size_t count, size_t item_size, int (*compare)(const void *, const void *))
{
	if(count)
		qsort(items, count, item_size, compare);
}

void append_bytes(byte_list *list, const void *bytes, size_t size)
{
	if(!size)
		return;
	list->items = grow(list->items, &list->capacity, list->count + size, 1);
	memcpy(list->items + list->count, bytes, size);
	list->count += size;
}

void append_number(byte_list *list, uint64_t value, size_t size)
{
	append_bytes(list, &value, size);
}

size_t append_text(byte_list *list, const char *text)
{
	const size_t start = list->count;
	append_bytes(list, text, strlen(text) + 1);
	return start;
}
