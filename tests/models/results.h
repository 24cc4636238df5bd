/* Checks on what whole models print. */
#pragma once

#include "support/simulation.h"

#include <criterion/criterion.h>

/* The number after "label: " in the output. */
double printed(const struct outcome *outcome, const char *label);

/* Runs the command sequentially, on two threads, and with forced rollbacks of incremental logs, and expects one result
 * and real rollbacks. Returns the sequential outcome. */
struct outcome expect_rollback_to_be_invisible(const char *command);

/* Runs the command with ten seeds, and expects `truth` in the 99.9% confidence interval of the measure's mean. The
 * interval must reach less than a twentieth of the truth to either side, or it would prove little. */
void expect_estimate(const char *command, double (*measure)(const struct outcome *outcome), double truth);
