/* What the files of the state library share: an LP, the choices made at the start, and each thread's memory. */
#pragma once

#include "kernel/logs/logger.h"

#pragma GCC visibility push(default)
#include <rewarp/state.h>
#pragma GCC visibility pop

struct rewarp_state {
	struct lp inner;
	double replays_before; /* the time of the last restore, until an event reaches it */
};

/* Thread-local because malloc takes no context. */
struct state_thread {
	struct lp *running;
	struct arena arena;
	struct logger logger;
	struct counters counters; /* nothing reads them */
};

extern struct log_rules state_rules; /* its policy is NULL until the library has started */
extern _Thread_local struct state_thread state_thread;

_Noreturn void state_misuse(const char *format, ...) PRINTF_LIKE(1);
