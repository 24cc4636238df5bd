/* The summary and the statistics files of a run. docs/statistics.md has the format. */
#pragma once

#include "kernel/run.h"

/* These return false after a message. The first tries the paths, so that a bad one costs no run. */
bool statistics_prepare(const struct settings *settings);
bool statistics_write(const struct run *run);

void statistics_summarise(const struct run *run);
