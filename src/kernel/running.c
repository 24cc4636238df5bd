#include "kernel/running.h"

#include "kernel/handler.h"
#include "kernel/signals.h"

#include <rewarp.h>
#include <stdarg.h>
#include <stdio.h>

static struct lp *running_lp(void)
{
	if(unlikely(!running.lp))
		rewarp_lp_fail("called a function that needs a running LP outside any event handler");
	return running.lp;
}

bool rewarp_lp_is_running(void)
{
	return running.lp;
}

uint32_t rewarp_lp_id(void)
{
	return running_lp()->id;
}

double rewarp_lp_now(void)
{
	running_lp();
	return running.event->time;
}

void *rewarp_lp_state(void)
{
	return running_lp()->registers.state;
}

void rewarp_lp_set_state(void *state)
{
	running_lp()->registers.state = state;
}

void *rewarp_lp_library_state(void)
{
	return running_lp()->registers.library_state;
}

void rewarp_lp_set_library_state(void *state)
{
	running_lp()->registers.library_state = state;
}

/* SplitMix64's finaliser. */
static uint64_t scramble(uint64_t bits)
{
	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
	return bits ^ bits >> 31;
}

uint64_t running_stream_start(uint64_t seed, uint64_t lp)
{
	return scramble(scramble(seed) + lp);
}

/* Each stream is a counter with its own start and its own stride, so no two are shifted copies of each other. */
uint64_t rewarp_lp_random(void)
{
	static _Atomic uint64_t process_draws;
	struct lp *lp = running.lp;
	if(unlikely(!lp))
		return scramble(running_stream_start(rewarp_run_seed(), UINT64_MAX) +
		                0x9e3779b97f4a7c15U * ++process_draws);
	return scramble(lp->registers.draw_count += 0x9e3779b97f4a7c15U + 2 * (uint64_t)lp->id);
}

void rewarp_lp_stop(void)
{
	if(!running.lp) {
		signals_request_stop();
		return;
	}
	handler_need_certainty();
	if(running.mode != MODE_REPLAY && !running.worker->run->is_ending) {
		handler_blame(END_MODEL_STOPPED, EXIT_SUCCESS, "stopped the run");
		running.worker->calls_meeting = true;
	}
}

void rewarp_lp_fail(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(running.incident.cause, sizeof running.incident.cause, format, arguments);
	va_end(arguments);
	if(running.lp)
		handler_escape(INCIDENT_FAILURE);
	fprintf(stderr, "rewarp: the model %s\n", running.incident.cause);
	exit(EXIT_FAILURE);
}

REWARP_EXPORT bool rewarp_run_is_ending(void)
{
	return running.lp && running.worker->run->is_ending;
}

REWARP_EXPORT double rewarp_total(unsigned slot, double share)
{
	if(!rewarp_run_is_ending())
		rewarp_lp_fail("called rewarp_total before the run was ending");
	if(slot >= TOTAL_SLOTS)
		rewarp_lp_fail("asked for total %u, but there are only %d", slot, TOTAL_SLOTS);
	return running.worker->run->totals[slot] += share;
}

REWARP_EXPORT void rewarp_mark_written(const void *start, size_t size)
{
	if(running.lp && running.lp->heap.tracked)
		cards_mark(start, size);
}
