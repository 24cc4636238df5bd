/* `results.csv`: a header and a row for each run, by RFC 4180. No cell can be taken for a formula by a spreadsheet. */
#pragma once

#include "study/results.h"

/* For the results of one study. */
void csv_write(const struct results *results, const char *path);

/* The means of the model's own results. Returns false, and writes nothing, if it has none. */
bool csv_write_estimates(const struct results *results, const char *path);
