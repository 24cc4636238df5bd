/* What the writer and the reader of a save's file agree on. */
#pragma once

#include "kernel/saving/checksum.h"
#include "kernel/saving/save_file.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>

#define SAVE_MAGIC "Rewarp\032s"

enum { SAVE_VERSION = 1, BLOCK_BYTES = 256 << 10, SAVE_PATH_BYTES = PATH_MAX + 40 };

struct save_header {
	char magic[8];
	uint32_t version, rank;
	uint64_t id, size;
	uint32_t ranks;
	uint32_t checksum; /* of the fields above */
};

struct save_block {
	uint32_t size;
	uint32_t checksum; /* of the bytes of all blocks so far, begun with that of the id */
	char bytes[BLOCK_BYTES];
};

enum { BLOCK_HEADER_BYTES = offsetof(struct save_block, bytes) };

/* It is static because a resumed process must map nothing before it has put the saved mappings back. */
extern struct save_block save_block;

static inline uint32_t save_header_checksum(const struct save_header *header)
{
	return checksum_extend(0, header, offsetof(struct save_header, checksum));
}

/* For a rank other than the first. */
static inline void save_path_of_rank(char path[SAVE_PATH_BYTES], const struct save_name *name)
{
	snprintf(path, SAVE_PATH_BYTES, "%s.%016" PRIx64 ".%u", name->path, name->id, name->rank);
}

/* A sanitizer would object to the red zones among the model's variables. */
static inline void copy_unseen(void *to, const void *from, size_t size)
{
	__asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}
