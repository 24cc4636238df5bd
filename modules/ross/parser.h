/* ROSS's command line, for the groups of options that tw_opt_add has collected. */
#pragma once

#include "ross/world.h"

/* Takes what it has parsed out of the arguments. A mistake ends the process with status 1, and --help with 0. */
void ross_parse(int *count, char **arguments);

_Noreturn void ross_refuse_usage(const char *format, ...) PRINTF_LIKE(1);
