/* The compiler extensions that the engine uses, under short names. */
#pragma once

/* The symbol stays visible to the model once the engine is joined into one object. */
#define REWARP_EXPORT __attribute__((visibility("default")))

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum { CACHE_LINE = 64 };
