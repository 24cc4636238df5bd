#include "libc/allocation.h"

#include "kernel/handler.h"
#include "kernel/running.h"
#include "libc/variadic.h"

#include <errno.h>
#include <malloc.h>

/* Address space is never reused, so a size that only a doomed event would ask for must not be granted. */
enum { LARGEST_SPECULATIVE_BLOCK = 1 << 30 };

extern REWARP_EXPORT char __executable_start[], _end[];

static bool uses_lp_heap(void)
{
	return running.lp && running.mode != MODE_QUESTION;
}

void *copy_marked(void *to, const void *from, size_t size)
{
	if(running.lp && running.lp->heap.tracked)
		cards_mark(to, size);
	return memcpy(to, from, size);
}

static void *granted(void *block)
{
	if(unlikely(!block))
		errno = ENOMEM;
	return block;
}

void *rewarp_libc_malloc(size_t size)
{
	if(unlikely(!uses_lp_heap()))
		return malloc(size);
	if(unlikely(size > LARGEST_SPECULATIVE_BLOCK))
		handler_need_certainty();
	return granted(heap_allocate(&running.lp->heap, &running.worker->arena, size));
}

void *rewarp_libc_calloc(size_t count, size_t size)
{
	if(unlikely(!uses_lp_heap()))
		return calloc(count, size);
	size_t bytes;
	return __builtin_mul_overflow(count, size, &bytes) ? granted(NULL) : rewarp_libc_malloc(bytes);
}

static _Noreturn void refuse_block(const char *function, const void *block)
{
	const char *kind = "it is not the start of a block";
	if(!region_contains(block))
		kind = "it points to a variable, not to an allocated block";
	else if(!heap_contains(&running.lp->heap, block))
		kind = "it is not in this LP's heap, and an LP may free only its own blocks";
	else if(!heap_chunk_at(&running.lp->heap, block))
		kind = "that block is already free";
	rewarp_lp_fail("passed a bad pointer to %s: %s", function, kind);
}

static bool is_variable(const char *address)
{
	const char *stack = (const char *)__builtin_frame_address(0);
	return (address >= __executable_start && address < _end) ||
	       (address >= stack && address < (const char *)running.escape);
}

static void free_libc_block(const char *function, void *block)
{
	if(running.lp && is_variable(block))
		refuse_block(function, block);
	handler_need_certainty();
	if(running.mode != MODE_REPLAY)
		free(block);
}

void rewarp_libc_free(void *block)
{
	if(unlikely(!region_contains(block))) {
		if(block)
			free_libc_block("free", block);
	} else if(likely(running.lp) && unlikely(!heap_free(&running.lp->heap, block)) && running.mode != MODE_FINAL) {
		refuse_block("free", block);
	}
}

/* Outside handlers nobody knows whose block it is; what follows it in the region is at least readable. */
static size_t room_in(void *block)
{
	if(!region_contains(block)) {
		if(running.lp && is_variable(block))
			refuse_block("realloc", block);
		return malloc_usable_size(block);
	}
	if(!running.lp)
		return heap_region.start + heap_region.used - (char *)block;
	const size_t room = heap_usable_size(&running.lp->heap, block);
	if(!room)
		refuse_block("realloc", block);
	return room;
}

void *rewarp_libc_realloc(void *block, size_t size)
{
	if(!uses_lp_heap() && !region_contains(block))
		return realloc(block, size);
	if(!block)
		return rewarp_libc_malloc(size);
	const size_t room = room_in(block);
	if(uses_lp_heap() && region_contains(block) && size <= room && size > room / 2)
		return block;

	void *moved = size ? rewarp_libc_malloc(size) : NULL;
	if(moved)
		memcpy(moved, block, size < room ? size : room);
	if(moved || !size)
		rewarp_libc_free(block);
	return moved;
}

REWARP_EXPORT void *rewarp_libc_reallocarray(void *block, size_t count, size_t size)
{
	size_t bytes;
	return __builtin_mul_overflow(count, size, &bytes) ? granted(NULL) : rewarp_libc_realloc(block, bytes);
}

REWARP_EXPORT size_t rewarp_libc_malloc_usable_size(void *block)
{
	return block ? room_in(block) : 0;
}

REWARP_EXPORT void *rewarp_libc_aligned_alloc(size_t alignment, size_t size)
{
	if(!alignment || alignment & (alignment - 1)) {
		errno = EINVAL;
		return NULL;
	}
	if(!uses_lp_heap())
		return aligned_alloc(alignment, size);
	if((size | alignment) > LARGEST_SPECULATIVE_BLOCK)
		handler_need_certainty();
	return granted(heap_allocate_aligned(&running.lp->heap, &running.worker->arena, size, alignment));
}

REWARP_EXPORT void *rewarp_libc_memalign(size_t alignment, size_t size)
{
	return rewarp_libc_aligned_alloc(alignment, size);
}

REWARP_EXPORT void *rewarp_libc_valloc(size_t size)
{
	return rewarp_libc_aligned_alloc(PAGE_BYTES, size);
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
	const size_t length = strnlen(text, most);
	char *copy = rewarp_libc_malloc(length + 1);
	if(copy)
		*(char *)mempcpy(copy, text, length) = '\0';
	return copy;
}

REWARP_EXPORT char *rewarp_libc_strdup(const char *text)
{
	return rewarp_libc_strndup(text, strlen(text));
}

REWARP_EXPORT int rewarp_libc_vasprintf(char **result, const char *format, va_list arguments)
{
	va_list again;
	va_copy(again, arguments);
	const int length = vsnprintf(NULL, 0, format, arguments);
	char *text = length < 0 ? NULL : rewarp_libc_malloc((size_t)length + 1);
	if(text) {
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

/* libc would resize the model's buffer with its own realloc. */
REWARP_EXPORT ssize_t rewarp_libc_getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
	handler_need_certainty();
	char *read = NULL;
	size_t room = 0;
	ssize_t length = getdelim(&read, &room, delimiter, stream);
	if(length >= 0 && (!*line || *capacity <= (size_t)length)) {
		char *larger = rewarp_libc_realloc(*line, room);
		*line = larger ? larger : *line;
		*capacity = larger ? room : *capacity;
		length = larger ? length : -1;
	}
	if(length >= 0)
		memcpy(*line, read, (size_t)length + 1);
	free(read);
	return length;
}

REWARP_EXPORT ssize_t rewarp_libc___getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
	return rewarp_libc_getdelim(line, capacity, delimiter, stream);
}

REWARP_EXPORT ssize_t rewarp_libc_getline(char **line, size_t *capacity, FILE *stream)
{
	return rewarp_libc_getdelim(line, capacity, '\n', stream);
}
