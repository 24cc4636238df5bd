/* Runs models for the tests, and compares their results. */
#pragma once

#include "support/command.h"

#include <stddef.h>

/* Runs a model, with `mode` in REWARP_OPTIONS, and reads its statistics. A mode that starts with "ranks=N" runs under
 * mpirun over shared memory, and one that starts with "tcp=N" over loopback TCP. The command may start with
 * assignments to variables. */
struct outcome simulate(const char *mode, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* NULL if the key, such as "events.committed", is missing. */
json_t *find_statistic(const struct outcome *outcome, const char *key);

/* These fail the test if it is missing. */
double statistic(const struct outcome *outcome, const char *key);
const char *statistic_text(const struct outcome *outcome, const char *key);

void expect_status(const struct outcome *outcome, int status);
void expect_error(const struct outcome *outcome, int status, const char *words);

/* The same status, output, digest, count and end; and executed equals committed plus undone. */
void expect_same_result(const struct outcome *reference, const struct outcome *outcome);

/* Runs the command sequentially and in each mode, which NULL ends, and expects one result. Returns the sequential one.
 */
struct outcome expect_one_result(const char *const *modes, const char *command);

#define FORCED "--log-policy=incremental --p 1 --force-rollback 0.2"
