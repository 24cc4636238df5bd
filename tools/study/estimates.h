/* What the runs of a study say of the model's own results, those of rewarp_result.
 *
 * Runs that differ only in their seed are a sample. A repetition with the same seed gives the same result, and is no
 * new evidence, so each seed counts once.
 */
#pragma once

#include "study/results.h"

struct estimate {
	const char *settings; /* without the seed */
	const char *name;
	struct summary summary;
};

typedef LIST(struct estimate) estimate_list;

/* Of all results, in the order in which they first appear. */
word_list estimates_names(const struct results *results);

estimate_list estimates_of(const struct results *results);
