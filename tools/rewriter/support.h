/* Errors, memory and growing arrays for the tools.
 *
 * A tool does one job and ends, so an error ends the process and memory is kept until then.
 */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Prints "program: error: " and the message, and exits with status 1. */
_Noreturn void fail(const char *format, ...) PRINTF_LIKE(1);

/* Zero-filled, and never NULL. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
char *text_of(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));

bool starts_with(const char *text, const char *prefix);
bool ends_with(const char *text, const char *suffix);

/* Whether `word` is among the space-separated `words`. */
bool is_among(const char *word, const char *words);

/* An array that grows. All zeros is an empty one. Appending may move the items. */
#define LIST(type)                                                                                                     \
	struct {                                                                                                       \
		typeof(type) *items;                                                                                   \
		size_t count, capacity;                                                                                \
	}

void *grow(void *items, size_t *capacity, size_t needed, size_t item_size) __attribute__((returns_nonnull));

#define APPEND(list, ...)                                                                                              \
	do {                                                                                                           \
		const typeof(*(list).items) appended = __VA_ARGS__;                                                    \
		(list).items = grow((list).items, &(list).capacity, (list).count + 1, sizeof appended);                \
		(list).items[(list).count++] = (typeof(*(list).items))appended;                                        \
	} while(0)

#define foreach(item, list)                                                                                            \
	for(typeof(*(list).items) *(item) = (list).items; (item) && (item) < (list).items + (list).count; (item)++)

void sort(void *items, size_t count, size_t item_size, int (*compare)(const void *, const void *));

#define SORT(list, compare) sort((list).items, (list).count, sizeof *(list).items, compare)
#define COMPARE(left, right) (((left) > (right)) - ((left) < (right)))

typedef LIST(const char *) word_list;
typedef LIST(uint8_t) byte_list;

void append_bytes(byte_list *list, const void *bytes, size_t size);

/* The low `size` bytes of `value`, least significant first. */
void append_number(byte_list *list, uint64_t value, size_t size);

/* Appends the text with its terminator and returns where it starts. */
size_t append_text(byte_list *list, const char *text);
