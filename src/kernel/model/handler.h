/* Calling the model, and getting out of it again.
 *
 * The model interfaces pass no context to the engine, so the running event is thread-local. Handlers are called
 * under handler_try, out of which a crash or a fatal call jumps.
 */
#pragma once

#include "kernel/model/caller.h"

#include <setjmp.h>
#include <stdarg.h>

enum mode {
	MODE_OUTSIDE,
	MODE_REPLAY,   /* coasting forward: what it sends and prints has been sent and printed */
	MODE_QUESTION, /* the termination predicate */
	MODE_FINAL,    /* the event after the end: nothing is sent */

	MODE_DELIVERS = 4,
	MODE_IS_UNCERTAIN = 8,

	MODE_COMMITTED = MODE_DELIVERS,                       /* the event cannot be undone */
	MODE_SPECULATIVE = MODE_DELIVERS | MODE_IS_UNCERTAIN, /* what it sends and prints goes into the journal */
	MODE_CONSERVATIVE = MODE_SPECULATIVE | 1,             /* only a snapshot of the whole run can undo it */
	MODE_REHEARSAL = MODE_IS_UNCERTAIN,                   /* --check: what it sends is only noted */
};

enum incident_kind {
	INCIDENT_FAILURE = 1,
	INCIDENT_EXIT,
	INCIDENT_IRREVOCABLE, /* the event is about to do what cannot be undone */
	INCIDENT_SHARED,      /* it is about to use memory that is not its LP's alone */
	INCIDENT_SLOW,        /* it may be in an endless loop */
	INCIDENT_OVERFLOW,    /* it saves too much in the undo log */
};

struct incident {
	enum incident_kind kind;
	enum reach reach; /* for INCIDENT_SHARED */
	int status;
	const void *address;     /* of a segmentation fault, or of shared memory */
	const void *instruction; /* of the model, that reached for shared memory; or NULL */
	const char *function;    /* of libc, that has an effect; or NULL */
	char cause[360];         /* a predicate for the LP */
};

struct running {
	enum mode mode;
	bool is_watched;    /* the engine must hear of effects */
	bool defers_output; /* committed output waits for its place in the order */
	bool is_sweep;      /* INIT, a question or a final event, which may take any time */
	struct lp *lp;      /* NULL between handlers */
	const struct event *event;
	uint64_t quick_first, quick_count; /* a send to these LPs needs no closer look */
	struct caller *caller;
	void *(*lender)(size_t size); /* of libc's next block, or NULL */
	jmp_buf *escape;
	struct incident incident;
};

extern _Thread_local struct running running;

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

/* To be called before the running handler reaches beyond its LP. It returns only if the handler runs alone. Without an
 * instruction, the reason gets the model's latest call. */
void handler_reach(struct reason reason);

/* For a handler that runs alone, and may be about to change any LP's heap. */
void handler_forget_all_logs(void);

/* Turns the incident that ended a committed handler into the caller's ending. */
void handler_end_run(void);

/* Ends the run with a message about the running LP and event, followed by the predicate in `format`. */
void handler_blame(enum end_reason reason, int status, const char *format, ...) PRINTF_LIKE(3);

/* The version to run in place of `wanted`, for which it prepares the guards. */
enum code_version handler_choose_version(const struct caller *caller, enum code_version wanted, const struct lp *lp);

void handler_call_carefully(struct caller *caller, enum code_version version, struct lp *lp, const struct event *event);

#ifdef __SSE2__ /* not in a file that keeps to general registers */
/* The handler gets a copy of the payload, which it may spoil. `running.lp` stays set, for the caller to clear. */
static ALWAYS_INLINE void handler_call(struct caller *caller, enum code_version version, struct lp *lp,
                                       const struct event *event)
{
	const __m128i bytes = _mm_loadu_si128((const __m128i *)event->payload);
	running.lp = lp;
	running.event = event;
	if(unlikely(event->size > SMALL_PAYLOAD || caller->needs_care | caller->prefetching.is_on ||
	            (caller->searches_payloads && addresses_may_be_in(bytes, caller->address_pattern)))) {
		handler_call_carefully(caller, version, lp, event);
		return;
	}
	__m128i *payload = (__m128i *)(caller->payload_end - CACHE_LINE);
	payload[0] = bytes;
	payload[1] = payload[2] = payload[3] = _mm_setzero_si128();
	caller->code.handlers[version](lp->id, event->time, event->type, payload, event->size, lp->registers.state);
}
#endif
