/* A hash of what handlers print, which does not depend on how the bytes were divided among calls.
 *
 * Standard output is hashed as one text. Each rank writes its own files, so for the other streams only the order within
 * an LP is known everywhere: each LP's bytes have a hash of their own. The digest is the sum. docs/statistics.md
 * defines it for users, so it never changes.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* One rank's part, for one thread at a time. It starts as zeros. */
struct output_digest {
	uint64_t standard_output; /* less the hash of no bytes */
	uint64_t *lps;            /* by id; 0 until the LP prints */
	size_t lp_count;
};

void output_digest_add_standard(struct output_digest *digest, const void *text, size_t size);
void output_digest_add_other(struct output_digest *digest, uint32_t lp, const void *text, size_t size);

/* Frees the digest's memory. The results of all ranks add up to the run's. */
uint64_t output_digest_finish(struct output_digest *digest, bool is_first_rank);
