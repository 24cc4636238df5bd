/* An earlier call of the model, to which a finding of --check refers. */
#pragma once

#include "alloc/numbers.h"
#include "kernel/model/handler.h"
#include "kernel/model/naming.h"

#include <stdio.h>

struct origin {
	double time;
	uint32_t lp, type;
};

static inline struct origin origin_here(void)
{
	return (struct origin){running.event->time, running.lp->id, running.event->type};
}

static inline struct words origin_name(struct origin origin)
{
	struct words words;
	snprintf(words.text, sizeof words.text, "LP %u at time %s (event type %u)", origin.lp,
	         number_text(origin.time).text, origin.type);
	return words;
}
