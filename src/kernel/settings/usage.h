/* Mistakes in how the program was started. */
#pragma once

#include "alloc/compiler.h"

enum exit_status { EXIT_USAGE = 2, EXIT_MISMATCH = 3, EXIT_SAVED = 75 };

/* For the ranks of a run, which must hear of each other's refusals. Either may be NULL. */
extern struct usage_listener {
	void (*before_line)(void);
	void (*in_place_of_exit_handlers)(void);
} usage_listener;

/* Ends the process with one line and EXIT_USAGE. */
_Noreturn void usage_refuse(const char *format, ...) PRINTF_LIKE(1);

/* The same, but it runs no handlers for the exit. */
_Noreturn void usage_refuse_abruptly(const char *format, ...) PRINTF_LIKE(1);
