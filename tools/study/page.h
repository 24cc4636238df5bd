/* The report: the record, the tables and the figures of some results, as one page. */
#pragma once

#include "study/results.h"

void page_write(const struct results *results, const char *path);
