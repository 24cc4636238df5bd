/* Calling the model, and getting out of it again.
 *
 * The model interfaces pass no context to the engine, so the running event is thread-local. Handlers are called
 * under handler_try, out of which a crash or a fatal call jumps.
 */
#pragma once

#include "control/prefetching.h"
#include "kernel/events/calendar.h"
#include "kernel/model/model.h"
#include "kernel/report/counters.h"
#include "kernel/report/ending.h"

#include <setjmp.h>
#include <stdarg.h>

/* irrevocable.S knows MODE_IS_UNCERTAIN, and that the mode is the first field of `running`. */
enum mode {
	MODE_OUTSIDE,
	MODE_REPLAY,   /* coasting forward: what it sends and prints has been sent and printed */
	MODE_QUESTION, /* the termination predicate */
	MODE_FINAL,    /* the event after the end: nothing is sent */

	MODE_DELIVERS = 4,
	MODE_IS_UNCERTAIN = 8,

	MODE_COMMITTED = MODE_DELIVERS,                       /* the event cannot be undone */
	MODE_SPECULATIVE = MODE_DELIVERS | MODE_IS_UNCERTAIN, /* what it sends and prints goes into the journal */
	MODE_REHEARSAL = MODE_IS_UNCERTAIN,                   /* --check: what it sends is only noted */
};

enum incident_kind {
	INCIDENT_FAILURE = 1,
	INCIDENT_EXIT,
	INCIDENT_IRREVOCABLE, /* the event is about to do what cannot be undone */
	INCIDENT_SLOW,        /* it may be in an endless loop */
};

struct incident {
	enum incident_kind kind;
	int status;
	const void *address; /* of a segmentation fault */
	char cause[360];     /* a predicate for the LP */
};

enum { TOTAL_SLOTS = 16 };

/* What the LPs of a rank share in the sweeps after the end, in which only one of them runs at a time. */
struct finale {
	bool has_begun;
	double totals[TOTAL_SLOTS];
};

/* What one worker needs to call the model. */
struct caller {
	struct model_code code;
	char *payload_copy;
	size_t payload_capacity;
	struct prefetching prefetching;
	const struct calendar *upcoming;
	struct arena arena;              /* for the LPs' heaps to grow from */
	const struct counters *counters; /* by which the watchdog tells one event from the next */
	struct finale *finale;
	struct ending ending; /* that a handler has brought about */
};

struct running {
	enum mode mode;
	bool is_watched;    /* the engine must hear of effects */
	bool defers_output; /* committed output waits for its place in the order */
	bool is_sweep;      /* INIT, a question or a final event, which may take any time */
	struct lp *lp;      /* NULL between handlers */
	const struct event *event;
	struct caller *caller;
	uint64_t sends_hash; /* of a rehearsal */
	jmp_buf *escape;
	struct incident incident;
};

extern _Thread_local struct running running;

void caller_start(struct caller *caller, struct model_code code, const struct calendar *upcoming,
                  const struct counters *counters, struct finale *finale);
void caller_destroy(struct caller *caller);

/* Calls `body`. Returns false if a handler under it was left, with `running` as it was then. */
bool handler_try(void (*body)(void *context), void *context);

/* These leave the running handler. */
_Noreturn void handler_escape(enum incident_kind kind);
_Noreturn void handler_await_certainty(void);

/* Fails the running event, as rewarp_lp_fail describes. */
_Noreturn void handler_fail(const char *format, ...) PRINTF_LIKE(1);
_Noreturn void handler_fail_with(const char *format, va_list arguments);

/* To be called before something that cannot be undone. It returns only if the running event, if any, will stand. */
static inline void handler_need_certainty(void)
{
	if(running.mode & MODE_IS_UNCERTAIN)
		handler_await_certainty();
}

/* To be called before `function` of libc acts on anything but the LP's heap and the stack. It returns only if the
 * running event, if any, will stand, and then nothing that a system call might write is protected. */
void handler_before_effect(const char *function);

/* Turns the incident that ended a committed handler into the caller's ending. */
void handler_end_run(void);

/* Ends the run with a message about the running LP and event, followed by the predicate in `format`. */
void handler_blame(enum end_reason reason, int status, const char *format, ...) PRINTF_LIKE(3);

void handler_prefetch_heaps(const struct caller *caller, const struct lp *lp);
void *handler_copy_large_payload(struct caller *caller, const struct event *event);

/* The handler gets a copy of the payload, which it may spoil. `running.lp` stays set, for the caller to clear. */
static ALWAYS_INLINE void handler_call(struct caller *caller, bool tracked, struct lp *lp, const struct event *event)
{
	if(unlikely(caller->prefetching.is_on))
		handler_prefetch_heaps(caller, lp);
	void *payload = caller->payload_copy;
	if(likely(event->size - 1 < SMALL_PAYLOAD))
		memcpy(payload, event->payload, SMALL_PAYLOAD);
	else
		payload = handler_copy_large_payload(caller, event);
	running.lp = lp;
	running.event = event;
	caller->code.handlers[tracked](lp->id, event->time, event->type, payload, event->size, lp->registers.state);
}
