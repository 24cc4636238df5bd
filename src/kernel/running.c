#include "kernel/running.h"

#include "kernel/model/handler.h"
#include "kernel/model/random_stream.h"
#include "kernel/model/signals.h"
#include "kernel/report/results.h"
#include "kernel/report/statistics.h"
#include "kernel/saving/kept.h"
#include "kernel/settings/options.h"
#include "tracking/formats.h"

#include <rewarp.h>

uint32_t rewarp_run_lp_count(void)
{
	return options.lps;
}

uint64_t rewarp_run_seed(void)
{
	return options.seed;
}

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

/* On one rank, an LP's slot is its id. */
void rewarp_lp_peek(uint32_t id, void *copy, size_t size)
{
	running_lp();
	handler_need_certainty();
	const void *state = running.caller->sharing->lps[id].registers.state;
	if(state)
		memcpy(copy, state, size);
	else
		memset(copy, 0, size);
}

struct census rewarp_run_census(void)
{
	running_lp();
	handler_need_certainty();
	const struct sharing *sharing = running.caller->sharing;
	struct census census = {0};
	for(const struct lp *lp = sharing->lps; lp < sharing->lps + sharing->lp_count; lp++) {
		census.run += lp->position;
		census.sent += lp->registers.send_count;
	}
	return census;
}

void *rewarp_lp_library_state(void)
{
	return running_lp()->registers.library_state;
}

void rewarp_lp_set_library_state(void *state)
{
	running_lp()->registers.library_state = state;
}

uint64_t rewarp_lp_random(void)
{
	static KEPT _Atomic uint64_t process_draws;
	if(likely(running.lp))
		return stream_next(running.lp);
	return stream_scramble(stream_start(options.seed, UINT64_MAX) + GOLDEN_RATIO_BITS * ++process_draws);
}

void rewarp_lp_stop(void)
{
	if(!running.lp) {
		signals_request_stop();
		return;
	}
	handler_need_certainty();
	if(running.mode != MODE_REPLAY && !running.caller->finale->has_begun)
		handler_blame(END_MODEL_STOPPED, EXIT_SUCCESS, "stopped the run");
}

void rewarp_lp_fail(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	handler_fail_with(format, arguments);
}

REWARP_EXPORT bool rewarp_run_is_ending(void)
{
	return running.lp && running.caller->finale->has_begun;
}

REWARP_EXPORT double rewarp_total(unsigned slot, double share)
{
	if(!rewarp_run_is_ending())
		rewarp_lp_fail("called rewarp_total before the run was ending");
	if(slot >= TOTAL_SLOTS)
		rewarp_lp_fail("asked for total %u, but there are only %d", slot, TOTAL_SLOTS);
	return running.caller->finale->totals[slot] += share;
}

REWARP_EXPORT void rewarp_result(const char *name, double value)
{
	handler_before_effect("rewarp_result");
	if(name)
		note_string(name);
	if(!results_accept_name(name))
		rewarp_lp_fail("gave rewarp_result the name '%.80s', but a name is 1 to %d letters, digits, spaces or "
		               "any of _-%%/()",
		               name ? name : "", LONGEST_RESULT_NAME);
	results_set(name, value);
	if(!running.caller && !statistics_write_again())
		exit(EXIT_FAILURE);
}

REWARP_EXPORT void rewarp_mark_written(const void *start, size_t size)
{
	if(running.lp && running.lp->heap.tracked)
		cards_mark(start, size);
}
