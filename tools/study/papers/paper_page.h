/* The page of a paper: its claims beside the findings, and then the figures of each experiment. */
#pragma once

#include "study/papers/findings.h"

void paper_page_write(const struct findings *findings, const char *path);
