/* The record of how runs were made: the command, the processor and the version of Rewarp. It has no date and no host
 * name, so a study can be published as it is.
 *
 * A journal keeps one record for each stretch of runs that were made alike. Records play no part in resuming.
 */
#pragma once

#include "study/plan.h"

#include <stdio.h>

/* Some runs of a study, and their record in words. */
struct record {
	const char *runs;                /* "Runs 1 to 4"; NULL if they are all the runs of the study */
	const char *command;             /* shell-quoted; only the model's, if the study's was not recorded */
	const char *processor, *version; /* NULL if not recorded */
};

typedef LIST(struct record) record_list;

struct processor {
	const char *name;
	size_t cores, threads;
};

/* From a stream in the format of /proc/cpuinfo, which may be NULL. */
struct processor processor_in(FILE *cpuinfo);

/* The record of runs that are made now. */
json_t *record_of(const struct plan *plan);

/* Notes in the journal that its next run has this record. */
void record_next_run(json_t *journal, json_t *record);

void records_load(record_list *records, const json_t *journal);
