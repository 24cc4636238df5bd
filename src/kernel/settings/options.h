/* The engine's options, on a command line and in the environment variable REWARP_OPTIONS. A wrong one ends the process
 * with one line and EXIT_USAGE. */
#pragma once

#include "kernel/settings/settings.h"
#include "kernel/settings/usage.h"

#include <argp.h>

/* The settings of the process, at their defaults until a model interface or an option changes them. */
extern struct settings options;

/* A child parser that changes `options`. */
const struct argp *options_parser(void);

void options_read_environment(void);

/* Refuses options that contradict each other. */
void options_check(void);

/* Fills in the values of the policy's constants. */
void options_resolve_constants(const struct settings *settings, double *values);
