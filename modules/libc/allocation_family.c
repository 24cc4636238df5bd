/* The relatives of malloc, in terms of the primitives that each runtime defines. */
#include "libc/allocation.h"

#include "alloc/cards.h"
#include "libc/variadic.h"
#include "tracking/formats.h"

#include <stdio.h>
#include <string.h>

void *move_block(void *block, size_t room, size_t size)
{
	void *moved = size ? rewarp_libc_malloc(size) : NULL;
	if(moved) {
		const size_t kept = size < room ? size : room;
		access_note(block, kept, ACCESS_READ);
		access_note(moved, kept, ACCESS_WRITE);
		memcpy(moved, block, kept);
	}
	if(moved || !size)
		rewarp_libc_free(block);
	return moved;
}

REWARP_EXPORT void *rewarp_libc_reallocarray(void *block, size_t count, size_t size)
{
	size_t bytes;
	return __builtin_mul_overflow(count, size, &bytes) ? granted(NULL) : rewarp_libc_realloc(block, bytes);
}

REWARP_EXPORT void *rewarp_libc_aligned_alloc(size_t alignment, size_t size)
{
	if(!alignment || alignment & (alignment - 1)) {
		errno = EINVAL;
		return NULL;
	}
	return allocate_aligned(alignment, size);
}

REWARP_EXPORT void *rewarp_libc_memalign(size_t alignment, size_t size)
{
	return rewarp_libc_aligned_alloc(alignment, size);
}

REWARP_EXPORT void *rewarp_libc_valloc(size_t size)
{
	return rewarp_libc_aligned_alloc(PAGE_BYTES, size);
}

REWARP_EXPORT void *rewarp_libc_pvalloc(size_t size)
{
	return size > SIZE_MAX - PAGE_BYTES ? granted(NULL)
	                                    : rewarp_libc_valloc((size + PAGE_BYTES - 1) & -(size_t)PAGE_BYTES);
}

REWARP_EXPORT int rewarp_libc_posix_memalign(void **result, size_t alignment, size_t size)
{
	if(alignment % sizeof(void *))
		return EINVAL;
	void *block = rewarp_libc_aligned_alloc(alignment, size);
	if(!block)
		return errno;
	copy_marked(result, &block, sizeof block);
	return 0;
}

REWARP_EXPORT char *rewarp_libc_strndup(const char *text, size_t most)
{
	note_text(text, most);
	const size_t length = length_within(text, most);
	char *copy = rewarp_libc_malloc(length + 1);
	if(copy) {
		copy_marked(copy, text, length);
		copy_marked(copy + length, "", 1);
	}
	return copy;
}

REWARP_EXPORT char *rewarp_libc_strdup(const char *text)
{
	return rewarp_libc_strndup(text, SIZE_MAX);
}

REWARP_EXPORT int rewarp_libc_vasprintf(char **result, const char *format, va_list arguments)
{
	format_note_printed(format, arguments);
	va_list again;
	va_copy(again, arguments);
	const int length = vsnprintf(NULL, 0, format, arguments);
	char *text = length < 0 ? NULL : rewarp_libc_malloc((size_t)length + 1);
	if(text) {
		access_note(text, (size_t)length + 1, ACCESS_WRITE);
		vsnprintf(text, (size_t)length + 1, format, again);
		copy_marked(result, &text, sizeof text);
	}
	va_end(again);
	return text ? length : -1;
}

REWARP_EXPORT int rewarp_libc___vasprintf_chk(char **result, int level, const char *format, va_list arguments)
{
	(void)level;
	return rewarp_libc_vasprintf(result, format, arguments);
}

REWARP_EXPORT int rewarp_libc_asprintf(char **result, const char *format, ...)
{
	return WITH_ARGUMENTS(format, rewarp_libc_vasprintf(result, format, arguments));
}

REWARP_EXPORT int rewarp_libc___asprintf_chk(char **result, int level, const char *format, ...)
{
	(void)level;
	return WITH_ARGUMENTS(format, rewarp_libc_vasprintf(result, format, arguments));
}
