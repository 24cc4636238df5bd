/* The figures of a report. One for which the runs have no data is left out. */
#pragma once

#include "study/figure.h"
#include "study/results.h"

figure_list charts_draw(const struct results *results);
