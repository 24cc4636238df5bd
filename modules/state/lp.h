/* What the files of the state library share: an LP, the choices made at the start, and each thread's memory. */
#pragma once

#include "alloc/log_chain.h"
#include "control/policy.h"
#include "tracking/tracker.h"

#pragma GCC visibility push(default)
#include <rewarp/state.h>
#pragma GCC visibility pop

/* A log's position is the number of events that it holds. */
struct rewarp_state {
	struct heap heap;
	struct log_chain logs;
	uint64_t position;
	double last_time;          /* of the last event; minus infinity before the first */
	double replays_before;     /* the time of the last restore, until an event reaches it */
	uint32_t incremental_logs; /* since the last full one */
	struct log_plan plan;
	struct log_observation seen;
	_Alignas(16) char policy_state[];
};

struct state_setup {
	const struct tracker *tracker;
	const struct log_policy *policy; /* NULL until the library has started */
	struct policy_settings settings;
};

/* Thread-local because malloc takes no context. */
struct state_thread {
	struct rewarp_state *running;
	struct arena arena;
	struct log_store store;
};

extern struct state_setup state_setup;
extern _Thread_local struct state_thread state_thread;

_Noreturn void state_misuse(const char *format, ...) PRINTF_LIKE(1);
