#include "kernel/logs/validation.h"

#include "kernel/model/handler.h"
#include "kernel/settings/settings.h"
#include "tracking/rewritten.h"

#include <dlfcn.h>
#include <stdio.h>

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

static void report(struct validator *validator, struct lp *lp, const struct event *event, const struct mismatch *found,
                   const char *fault)
{
	validator->counters->mismatches++;
	if(running.caller->ending.reason == END_MISMATCH)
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
}

void validation_check_logs(struct validator *validator, struct lp *lp, const struct event *event)
{
	struct mismatch found;
	if(!oracle_check_chain(&validator->oracle, &lp->logs, &lp->heap, &found))
		report(validator, lp, event, &found, "its logs differ from its state at");
}

void validation_before_event(struct validator *validator, struct lp *lp, const struct event *event)
{
	if(event->status & EVENT_OPENS_INTERVAL)
		validation_check_logs(validator, lp, event);
	oracle_watch(&validator->oracle, &lp->heap);
}

void validation_after_event(struct validator *validator, struct lp *lp, const struct event *event)
{
	struct mismatch found;
	validator->counters->checked++;
	if(!oracle_check_marks(&validator->oracle, &found))
		report(validator, lp, event, &found, "no mark covers the write to");
	oracle_look_away(&validator->oracle);
}
