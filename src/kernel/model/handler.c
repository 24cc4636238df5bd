#include "kernel/model/handler.h"

#include "alloc/memory.h"

#include <stdio.h>

_Thread_local struct running running;

void caller_start(struct caller *caller, struct model_code code, const struct calendar *upcoming,
                  const struct counters *counters, struct finale *finale)
{
	*caller = (struct caller){
	    .code = code, .payload_capacity = 256, .upcoming = upcoming, .counters = counters, .finale = finale};
	caller->payload_copy = memory_zeroed(caller->payload_capacity, 1);
}

void caller_destroy(struct caller *caller)
{
	free(caller->payload_copy);
}

bool handler_try(void (*body)(void *context), void *context)
{
	jmp_buf escape, *outer = running.escape;
	running.escape = &escape;
	if(_setjmp(escape)) {
		running.escape = outer;
		return false;
	}
	body(context);
	running.escape = outer;
	return true;
}

void handler_escape(enum incident_kind kind)
{
	running.incident.kind = kind;
	_longjmp(*running.escape, 1);
}

void handler_await_certainty(void)
{
	handler_escape(INCIDENT_IRREVOCABLE);
}

void handler_before_effect(const char *function)
{
	(void)function;
	if(running.lp)
		handler_need_certainty();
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

void handler_prefetch_heaps(const struct caller *caller, const struct lp *lp)
{
	const struct lp *next = calendar_peek(caller->upcoming, 0), *after_next = calendar_peek(caller->upcoming, 1);
	heap_prefetch_blocks(&lp->heap);
	if(next)
		heap_prefetch_statuses(&next->heap);
	if(after_next)
		heap_prefetch_table(&after_next->heap);
}

void *handler_copy_large_payload(struct caller *caller, const struct event *event)
{
	/* Some models read a field of an empty payload. */
	static _Thread_local _Alignas(16) char zeros[256];
	if(!event->size)
		return zeros;
	if(unlikely(event->size > caller->payload_capacity)) {
		caller->payload_capacity = event->size;
		caller->payload_copy = memory_resize(caller->payload_copy, event->size, 1);
	}
	return memcpy(caller->payload_copy, event_payload(event), event->size);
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
	const int length = snprintf(ending->message, sizeof ending->message, "LP %u at time %.15g (%s) ", ending->lp,
	                            running.event->time, occasion);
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
