/* How a segmentation fault on a protected page reaches guard_resolve: through libsigsegv, or directly in a build that
 * leaves that library out. */
#pragma once

#include <signal.h>

/* May replace the process's handler for SIGSEGV. Returns NULL, or why it cannot work. */
const char *relay_start(void);

void relay_fault(int signal, siginfo_t *info, void *context);
