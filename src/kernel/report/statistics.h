/* The summary and the statistics files of a run. docs/statistics.md has the format. */
#pragma once

#include "kernel/report/ending.h"
#include "kernel/report/timeline.h"
#include "kernel/report/treatments.h"
#include "kernel/settings/settings.h"

/* What is known of a run when it is over. */
struct statistics {
	const struct settings *settings;
	uint32_t threads, ranks; /* so many threads in each rank */
	struct ending ending;
	double seconds, wall_seconds; /* they differ if the workers were emulated */
	double reached;
	uint64_t gvt_rounds, saves, resumed_events;
	struct counters total;
	const struct timeline *timeline; /* of rank 0 */
	const struct treatments *treatments;
	uint64_t surveyed_events; /* from which --check has foreseen them; otherwise 0 */
	uint32_t rank_lps;
	bool has_explained; /* a line has said why the run went on with one thread */
	const char *remark; /* one more line for the summary, or NULL */
};

/* Whether a file is to be written. */
static inline bool statistics_are_wanted(const struct settings *settings)
{
	return settings->stats_file || settings->output_dir;
}

/* These return false after a message. The first tries the paths, so that a bad one costs no run, and removes older
 * files, which could pass for those of a run that is killed. */
bool statistics_prepare(const struct settings *settings);
bool statistics_write(const struct statistics *run);

/* The last run's files, if there are any, with the model's results as they are now. */
bool statistics_write_again(void);

void statistics_summarise(const struct statistics *run);
