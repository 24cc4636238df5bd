#include "kernel/handler.h"

#include "alloc/memory.h"

#include <stdarg.h>
#include <stdio.h>

_Thread_local struct running running;

bool handler_try(void (*body)(struct worker *worker, void *context), struct worker *worker, void *context)
{
	jmp_buf escape, *outer = running.escape;
	running.escape = &escape;
	if(_setjmp(escape)) {
		running.escape = outer;
		return false;
	}
	body(worker, context);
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

void handler_warm_heaps(const struct worker *worker, const struct lp *lp)
{
	const struct lp *next = calendar_peek(&worker->calendar, 0), *after_next = calendar_peek(&worker->calendar, 1);
	heap_warm_blocks(&lp->heap);
	if(next)
		heap_warm_statuses(&next->heap);
	if(after_next)
		heap_warm_table(&after_next->heap);
}

void *handler_copy_large_payload(struct worker *worker, const struct event *event)
{
	/* Some models read a field of an empty payload. */
	static _Thread_local _Alignas(16) char zeros[256];
	if(!event->size)
		return zeros;
	if(unlikely(event->size > worker->payload_capacity)) {
		worker->payload_capacity = event->size;
		worker->payload_copy = memory_resize(worker->payload_copy, event->size, 1);
	}
	return memcpy(worker->payload_copy, event_payload(event), event->size);
}

void handler_blame(enum end_reason reason, int status, const char *format, ...)
{
	struct ending *ending = &running.worker->ending;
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

void handler_end_run(struct worker *worker)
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
	worker->calls_meeting = true;
}
