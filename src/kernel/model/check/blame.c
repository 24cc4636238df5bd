#include "kernel/model/check/blame.h"

#include "kernel/model/check/survey.h"
#include "kernel/model/handler.h"
#include "kernel/model/naming.h"
#include "tracking/access.h"
#include "tracking/shared.h"

#include <execinfo.h>

enum { MOST_FRAMES = 32 };

/* The unwinder is slow, and libc loads it as no part of the event. */
static const void *locate(const void *instruction)
{
	if(rewritten_contains(instruction))
		return instruction;
	struct lp *lp = running.lp;
	const enum code_version version = rewarp_access.version;
	running.lp = NULL;
	rewarp_access.version = CODE_PLAIN;
	shared_open();
	void *frames[MOST_FRAMES];
	const int count = backtrace(frames, MOST_FRAMES);
	rewarp_access.version = version;
	running.lp = lp;
	for(int i = 0; i < count; i++)
		if(rewritten_contains((const char *)frames[i] - 1))
			return (const char *)frames[i] - 1;
	return NULL;
}

const char *check_function_at(const void *instruction)
{
	return rewritten_function_name(locate(instruction)) ?: "its handler";
}

void check_refuse(struct reason reason)
{
	if(survey_fork())
		return;
	reason.instruction = locate(reason.instruction);
	const struct sharing *sharing = running.caller->sharing;
	const char *effect = sharing->reason.reach == REACH_EFFECT ? sharing->reason.function : NULL;
	handler_fail("%s%s%s; that may slow threads, and ranks share no memory: %s",
	             naming_reason(sharing, &reason).text, effect ? ", in or after a call of " : "", effect ?: "",
	             naming_remedy(&reason));
}
