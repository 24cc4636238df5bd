#include "kernel/validation.h"

#include "kernel/handler.h"
#include "tracking/rewritten.h"

#include <dlfcn.h>

enum { INCREMENTAL_LOGS_IN_A_ROW = 64 };

static void start_plan(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                       struct log_plan *plan)
{
	(void)state, (void)lp, (void)state_bytes;
	*plan = (struct log_plan){true, settings->fixed_interval ? settings->fixed_interval : 1,
	                          INCREMENTAL_LOGS_IN_A_ROW, UINT32_MAX};
}

static void keep_plan(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                      struct log_plan *plan)
{
	(void)state, (void)settings, (void)seen, (void)plan;
}

const struct log_policy validation_policy = {.name = "validation", .start = start_plan, .review = keep_plan};

static const char *function_at(const void *instruction)
{
	const char *name = rewritten_function_name(instruction);
	Dl_info library;
	if(!name && dladdr(instruction, &library))
		name = library.dli_sname ? library.dli_sname : library.dli_fname;
	return name ? name : "an unknown function";
}

static void report(struct worker *worker, struct lp *lp, const struct event *event, const struct mismatch *found,
                   const char *fault)
{
	worker->counters.mismatches++;
	if(worker->ending.reason == END_MISMATCH)
		return;
	char place[80], writer[200] = "";
	if(found->block)
		snprintf(place, sizeof place, "offset %td of the block at %p", found->address - found->block,
		         found->block);
	else
		snprintf(place, sizeof place, "%p, which is in no block in use", found->address);
	if(found->instruction)
		snprintf(writer, sizeof writer,
		         found->wrote_the_byte ? "; %s wrote it" : "; %s first wrote to that page",
		         function_at(found->instruction));

	running.lp = lp;
	running.event = event;
	handler_blame(END_MISMATCH, EXIT_MISMATCH, "failed validation: %s %s%s", fault, place, writer);
	running.lp = NULL;
	worker->calls_meeting = true;
}

void validation_check_logs(struct worker *worker, struct lp *lp, const struct event *event)
{
	struct mismatch found;
	if(!oracle_check_chain(&worker->oracle, &lp->logs, &lp->heap, &found))
		report(worker, lp, event, &found, "its logs differ from its state at");
}

void validation_before_event(struct worker *worker, struct lp *lp, const struct event *event)
{
	if(event->status & EVENT_OPENS_INTERVAL)
		validation_check_logs(worker, lp, event);
	oracle_watch(&worker->oracle, &lp->heap);
}

void validation_after_event(struct worker *worker, struct lp *lp, const struct event *event)
{
	struct mismatch found;
	worker->counters.checked++;
	if(!oracle_check_marks(&worker->oracle, &found))
		report(worker, lp, event, &found, "no mark covers the write to");
	oracle_look_away(&worker->oracle);
}
