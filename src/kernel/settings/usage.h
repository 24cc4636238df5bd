/* Mistakes in how the program was started. */
#pragma once

#include "alloc/compiler.h"

enum exit_status { EXIT_USAGE = 2, EXIT_MISMATCH = 3, EXIT_SAVED = 75 };

/* Ends the process with one line and EXIT_USAGE. */
_Noreturn void usage_refuse(const char *format, ...) PRINTF_LIKE(1);
