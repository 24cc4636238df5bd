/* The compiler extensions that the engine uses, under short names. */
#pragma once

#include <stddef.h>

/* The symbol stays visible to the model once the engine is joined into one object. */
#define REWARP_EXPORT __attribute__((visibility("default")))

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum { CACHE_LINE = 64 };

/* Any address will do. Without the empty statement, GCC drops the call of a function that only prefetches. */
static inline void prefetch(const void *address)
{
	__builtin_prefetch(address);
	__asm__ volatile("");
}

static inline void prefetch_range(const void *start, size_t size)
{
	if(!start)
		return;
	for(size_t offset = 0; offset < size; offset += CACHE_LINE)
		prefetch((const char *)start + offset);
}

/* For a line that another core has. Processors that do not know the instruction ignore it. */
static inline void prefetch_to_write(const void *address)
{
	__asm__ volatile("prefetchw (%0)" : : "r"(address));
}
