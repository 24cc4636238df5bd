/* Reads the numbers of unwind data and exception tables. To read past the end is an error of the object. */
#pragma once

#include "rewriter/object.h"

#include <string.h>

struct cursor {
	const struct object *object;
	const uint8_t *bytes;
	size_t next, end;
};

static inline const uint8_t *take(struct cursor *cursor, uint64_t size)
{
	if(size > cursor->end - cursor->next)
		object_is_damaged(cursor->object, "its unwind data ends too soon");
	cursor->next += size;
	return cursor->bytes + cursor->next - size;
}

static inline uint32_t take_fixed(struct cursor *cursor, size_t size)
{
	uint32_t value = 0;
	memcpy(&value, take(cursor, size), size);
	return value;
}

static inline uint64_t take_leb128(struct cursor *cursor)
{
	uint64_t value = 0;
	for(unsigned shift = 0;; shift += 7) {
		const uint8_t byte = *take(cursor, 1);
		value |= shift < 64 ? (uint64_t)(byte & 0x7f) << shift : 0;
		if(!(byte & 0x80))
			return value;
	}
}
