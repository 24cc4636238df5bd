#include "kernel/model/handler.h"

#include "alloc/numbers.h"
#include "alloc/poison.h"
#include "kernel/model/exceptions.h"
#include "kernel/model/streams.h"
#include "tracking/access.h"
#include "tracking/shared.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum { LOOPED_PAYLOAD = 256 }; /* libc copies a longer one faster */

_Thread_local struct running running;

/* A signal handler starts with fresh floating-point settings, which a jump out of it keeps. */
static void clean_up(struct caller *caller)
{
	streams_unlock();
	caller_set_fp_control(caller, caller->fp_control);
	caller_wipe_payload(caller);
}

bool handler_try(void (*body)(void *context), void *context)
{
	jmp_buf escape, *outer = running.escape;
	const struct exceptions outer_exceptions = exceptions_now();
	running.escape = &escape;
	if(_setjmp(escape)) {
		running.escape = outer;
		poison_forget_frames_below((const char *)&escape);
		clean_up(running.caller);
		exceptions_restore(&outer_exceptions);
		return false;
	}
	exceptions_confine(body, context);
	running.escape = outer;
	return true;
}

/* A child of fork has no run to go back to. */
static void end_if_child(enum incident_kind kind)
{
	if(getpid() == running.caller->process)
		return;
	if(kind == INCIDENT_FAILURE)
		fprintf(stderr, "rewarp: a child process of LP %u %s\n", running.lp->id, running.incident.cause);
	_exit(EXIT_FAILURE);
}

extern REWARP_EXPORT void __tsan_init(void) __attribute__((weak));

/* ThreadSanitizer blocks all signals in a signal's handler, despite SA_NODEFER, and a jump would leave them blocked. */
static void unblock_faults(void)
{
	sigset_t faults;
	sigemptyset(&faults);
	sigaddset(&faults, SIGSEGV);
	sigaddset(&faults, SIGSYS);
	pthread_sigmask(SIG_UNBLOCK, &faults, NULL);
}

void handler_escape(enum incident_kind kind)
{
	if(running.caller->last_words)
		running.caller->last_words();
	end_if_child(kind);
	if(__tsan_init)
		unblock_faults();
	running.incident.kind = kind;
	running.lender = NULL;
	_longjmp(*running.escape, 1);
}

void handler_await_certainty(void)
{
	running.incident.function = NULL;
	handler_escape(INCIDENT_IRREVOCABLE);
}

void handler_reach(struct reason reason)
{
	struct sharing *sharing = running.caller->sharing;
	const bool is_first_write =
	    reason.reach == REACH_WRITE && !region_contains(reason.address) && !sharing->first_write.reach;
	const bool must_leave = running.mode & MODE_IS_UNCERTAIN || running.mode == MODE_REPLAY;
	/* Guarded code takes the gate of an effect for unknown code, and says so first. */
	const bool is_first =
	    !sharing->reason.reach || (sharing->reason.reach == REACH_LIBRARY && reason.reach == REACH_EFFECT);
	/* A contest shows only at an event's end, when the instruction is gone. */
	const bool completes =
	    sharing->reason.reach == REACH_CONTESTS && !sharing->reason.instruction &&
	    (uintptr_t)reason.address / CACHE_LINE == (uintptr_t)sharing->reason.address / CACHE_LINE;
	const bool may_be_named = must_leave ? running.mode == MODE_REHEARSAL : is_first || is_first_write || completes;
	if(may_be_named && !rewritten_contains(reason.instruction))
		reason.instruction = rewritten_latest_call();
	if(running.mode == MODE_REPLAY)
		handler_fail("reached beyond its LP");
	if(must_leave) {
		running.incident.reach = reason.reach;
		running.incident.address = reason.address;
		running.incident.instruction = reason.instruction;
		running.incident.function = reason.function;
		handler_escape(reason.reach == REACH_EFFECT ? INCIDENT_IRREVOCABLE : INCIDENT_SHARED);
	}
	if(is_first_write)
		sharing->first_write = reason;
	if(completes)
		sharing->reason.instruction = reason.instruction;
	if(is_first)
		sharing->reason = reason;
}

void handler_forget_all_logs(void)
{
	struct caller *caller = running.caller;
	struct sharing *sharing = caller->sharing;
	for(uint32_t i = 0; !sharing->forgot_all_logs && i < sharing->lp_count; i++)
		caller->forget_logs(caller, &sharing->lps[i]);
	sharing->forgot_all_logs = sharing->was_written = true;
}

void handler_before_effect(const char *function)
{
	if(!running.lp || !(running.is_watched || running.mode & MODE_IS_UNCERTAIN))
		return;
	if(running.caller->last_words)
		running.caller->last_words();
	handler_reach((struct reason){.reach = REACH_EFFECT, .function = function});
	shared_open();
	if(running.caller->sharing->has_leaked)
		handler_forget_all_logs();
}

void handler_fail_with(const char *format, va_list arguments)
{
	vsnprintf(running.incident.cause, sizeof running.incident.cause, format, arguments);
	if(running.lp)
		handler_escape(INCIDENT_FAILURE);
	fprintf(stderr, "rewarp: the model %s\n", running.incident.cause);
	exit(EXIT_FAILURE);
}

void handler_fail(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	handler_fail_with(format, arguments);
}

static void prefetch_heaps(const struct calendar *upcoming, const struct lp *lp)
{
	const struct lp *next = calendar_peek(upcoming, 0), *after_next = calendar_peek(upcoming, 1);
	heap_prefetch_blocks(&lp->heap);
	if(next)
		heap_prefetch_statuses(&next->heap);
	if(after_next)
		heap_prefetch_table(&after_next->heap);
}

/* As caller_copy_payload, where the caller searches payloads. */
static bool copy_long_payload(const struct caller *caller, char *copy, const struct event *event)
{
	memcpy(copy, event_payload(event), event->size);
	return caller->searches_payloads && memchr(event_payload(event), addresses_sixth_byte(), event->size);
}

static void search_payload(struct caller *caller, const struct lp *lp, const struct event *event)
{
	if(!addresses_find_foreign(event_payload(event), event->size, &lp->heap))
		return;
	handler_need_certainty();
	caller->sharing->has_leaked = true;
	caller->searches_payloads = false;
}

enum code_version handler_choose_version(const struct caller *caller, enum code_version wanted, const struct lp *lp)
{
	if(!caller->guards)
		return caller->mirrors && caller->code.handlers[wanted] == caller->code.handlers[CODE_PLAIN] ? CODE_BARE
		                                                                                             : wanted;
	rewarp_access.tag = lp - caller->sharing->lps + 1;
	return wanted == CODE_PLAIN ? CODE_UNMARKED : CODE_GUARDED;
}

/* Settings that outlast their event are an effect. */
static void mind_fp_control(struct caller *caller)
{
	const struct fp_control control = fp_read();
	if(!fp_equal(control, caller->fp_control) && running.mode != MODE_REHEARSAL) {
		handler_before_effect("a function that changes the floating-point settings");
		caller->fp_control = control;
	}
	fp_write(fp_without_traps(caller->fp_control));
}

void handler_call_carefully(struct caller *caller, enum code_version version, struct lp *lp, const struct event *event)
{
	if(caller->prefetching.is_on)
		prefetch_heaps(caller->upcoming, lp);
	char *payload = caller_place_payload(caller, event->size);
	if(unlikely(event->size > LOOPED_PAYLOAD ? copy_long_payload(caller, payload, event)
	                                         : caller_copy_payload(caller, payload, event)) &&
	   caller->searches_payloads)
		search_payload(caller, lp, event);
	const event_handler handler = caller->code.handlers[handler_choose_version(caller, version, lp)];
	const bool minds_fp = caller->minds_fp;
	if(minds_fp)
		fp_write(caller->fp_control);
	handler(lp->id, event->time, event->type, payload, event->size, lp->registers.state);
	if(minds_fp)
		mind_fp_control(caller);
	if(caller->mirrors)
		caller->finish_event(caller, lp);
	caller_wipe_payload(caller);
}

void handler_blame(enum end_reason reason, int status, const char *format, ...)
{
	struct ending *ending = &running.caller->ending;
	ending->reason = reason;
	ending->status = status;
	ending->lp = running.lp->id;

	char occasion[40] = "termination predicate";
	if(running.mode != MODE_QUESTION)
		snprintf(occasion, sizeof occasion, "event type %u", running.event->type);
	const int length = snprintf(ending->message, sizeof ending->message, "LP %u at time %s (%s) ", ending->lp,
	                            number_text(running.event->time).text, occasion);
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(ending->message + length, sizeof ending->message - length, format, arguments);
	va_end(arguments);
}

void handler_end_run(void)
{
	const struct incident *incident = &running.incident;
	if(incident->kind == INCIDENT_EXIT)
		handler_blame(END_MODEL_EXITED, incident->status, "called exit(%d)", incident->status);
	else
		handler_blame(END_FAILURE, EXIT_FAILURE, "%s%s", incident->cause,
		              running.mode == MODE_REPLAY
		                  ? " when it was replayed; --check finds events that do not repeat"
		                  : "");
	running.lp = NULL;
}
