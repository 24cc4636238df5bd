/* The report: one HTML file that has no script and refers to no other file. Text from outside stays text. */
#pragma once

#include "study/results.h"

void page_write(const struct results *results, const char *path);
