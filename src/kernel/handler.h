/* Calling the model, and getting out of it again.
 *
 * The model interfaces pass no context to the engine, so the running event is thread-local. Handlers are called
 * under handler_try, out of which a crash or a fatal call jumps.
 */
#pragma once

#include "kernel/worker.h"

#include <setjmp.h>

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

struct running {
	enum mode mode;
	bool defers_output; /* committed output waits for its place in the order */
	bool is_visit;      /* INIT, a question or a final event, which may take any time */
	struct lp *lp;      /* NULL between handlers */
	const struct event *event;
	struct worker *worker;
	uint64_t sends_hash; /* of a rehearsal */
	jmp_buf *escape;
	struct incident incident;
};

extern _Thread_local struct running running;

/* Calls `body`. Returns false if a handler under it was left, with `running` as it was then. */
bool handler_try(void (*body)(struct worker *worker, void *context), struct worker *worker, void *context);

/* These leave the running handler. */
_Noreturn void handler_escape(enum incident_kind kind);
_Noreturn void handler_await_certainty(void);

/* To be called before something that cannot be undone. It returns only if the running event, if any, will stand. */
static inline void handler_need_certainty(void)
{
	if(running.mode & MODE_IS_UNCERTAIN)
		handler_await_certainty();
}

/* Turns the incident that ended a committed handler into the worker's ending. */
void handler_end_run(struct worker *worker);

/* Ends the run with a message about the running LP and event, followed by the predicate in `format`. */
void handler_blame(enum end_reason reason, int status, const char *format, ...) PRINTF_LIKE(3);

void handler_warm_heaps(const struct worker *worker, const struct lp *lp);
void *handler_copy_large_payload(struct worker *worker, const struct event *event);

/* The handler gets a copy of the payload, which it may spoil. `running.lp` stays set, for the caller to clear. */
static ALWAYS_INLINE void handler_call(struct worker *worker, event_handler handler, struct lp *lp,
                                       const struct event *event)
{
	if(unlikely(worker->warming.is_on))
		handler_warm_heaps(worker, lp);
	void *payload = worker->payload_copy;
	if(likely(event->size - 1 < SMALL_PAYLOAD))
		memcpy(payload, event->payload, SMALL_PAYLOAD);
	else
		payload = handler_copy_large_payload(worker, event);
	running.lp = lp;
	running.event = event;
	handler(lp->id, event->time, event->type, payload, event->size, lp->registers.state);
}
