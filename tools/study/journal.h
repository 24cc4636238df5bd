/* A study's directory, and `study.json` in it: what the study is, and how each run so far was made and ended.
 *
 * The journal is replaced whole after every run, so a study can be killed at any moment and resumed. One process at a
 * time may hold a directory. A directory with any other content is never written to.
 */
#pragma once

#include "study/plan.h"

struct journal {
	const char *directory; /* absolute */
	json_t *document;
	int lock;       /* the directory's descriptor */
	json_t *record; /* of the runs that this process makes */
};

/* Starts the study, or takes up the same one where it stopped. The process holds the directory until it closes the
 * journal, or ends. */
struct journal journal_open(const struct plan *plan);
void journal_close(struct journal *journal);

size_t journal_run_count(const struct journal *journal);

/* Records the next run. `status` is "ok", "failed" or "timed-out". */
void journal_add_run(struct journal *journal, json_t *settings, const char *status, const char *detail,
                     double wall_seconds);

/* Returns NULL if the directory has no journal, and ends the process if it is damaged. */
json_t *journal_read(const char *directory);

/* Where a run's statistics ("json"), output ("out") or errors ("err") are. */
char *run_file(const char *directory, size_t run, const char *extension);
