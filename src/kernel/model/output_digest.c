#include "kernel/model/output_digest.h"

#include "alloc/memory.h"

#include <stdlib.h>
#include <string.h>

/* 64-bit FNV-1a */
#define EMPTY_HASH 0xcbf29ce484222325U

static uint64_t extend(uint64_t hash, const void *text, size_t size)
{
	const unsigned char *bytes = text;
	for(size_t i = 0; i < size; i++)
		hash = (hash ^ bytes[i]) * 0x100000001b3U;
	return hash;
}

void output_digest_add_standard(struct output_digest *digest, const void *text, size_t size)
{
	digest->standard_output = extend(digest->standard_output + EMPTY_HASH, text, size) - EMPTY_HASH;
}

void output_digest_add_other(struct output_digest *digest, uint32_t lp, const void *text, size_t size)
{
	if(!size)
		return;
	if(lp >= digest->lp_count) {
		const size_t count = 2 * (size_t)lp + 1;
		digest->lps = memory_resize(digest->lps, count, sizeof *digest->lps);
		memset(digest->lps + digest->lp_count, 0, (count - digest->lp_count) * sizeof *digest->lps);
		digest->lp_count = count;
	}
	digest->lps[lp] = extend(digest->lps[lp] ?: extend(EMPTY_HASH, &lp, sizeof lp), text, size);
}

uint64_t output_digest_finish(struct output_digest *digest, bool is_first_rank)
{
	uint64_t sum = digest->standard_output + (is_first_rank ? EMPTY_HASH : 0);
	for(size_t i = 0; i < digest->lp_count; i++)
		sum += digest->lps[i];
	free(digest->lps);
	*digest = (struct output_digest){0};
	return sum;
}
