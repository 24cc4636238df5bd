/* Saved runs, grouped for comparison.
 *
 * A group is the repetitions of one combination of settings. A scenario is the groups that simulate the same thing,
 * so that their digests must agree and their times can be compared. Only runs that ended well enter any figure.
 */
#pragma once

#include "rewriter/support.h"
#include "study/record.h"
#include "study/summary.h"

#include <jansson.h>

struct run {
	const char *name;
	size_t group, repetition; /* from 0 */
	const char *status, *detail;
	double wall_seconds;
	json_t *statistics;         /* NULL unless it ended well */
	const char *digest_differs; /* in what, such as "events"; NULL if it agrees with the others */
};

struct speedup {
	enum speedup_kind { SPEEDUP_UNKNOWN, SPEEDUP_BASELINE, SPEEDUP_MEASURED, SPEEDUP_PREDICTED } kind;
	double value, margin;
	bool has_interval;
};

struct group {
	json_t *settings; /* an object of strings */
	const char *label, *scenario;
	size_t run_count;
	LIST(json_t *) statistics; /* of the runs that ended well, fastest first */
	struct summary seconds;
	struct speedup speedup;
};

typedef LIST(const struct group *) group_list;

struct results {
	record_list records;
	LIST(struct run) runs;
	LIST(struct group) groups;
	bool has_loose_files; /* which do not say what model they come from */
};

/* Each path is a study's directory, a directory of statistics files, or one such file. Ends the process, naming the
 * file, if any is damaged. */
struct results results_load(const word_list *paths);

/* The mean of a statistic over the group's good runs. */
double group_mean(const struct group *group, const char *key);

/* How the group's time compares with the fastest of its scenario, in words. */
const char *group_verdict(const struct results *results, const struct group *group);
