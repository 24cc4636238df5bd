/* The kernel's interface to the model interfaces: describe a model, and run it. See also running.h and options.h. */
#pragma once

#include "kernel/settings.h"

/* Narrower parameters fit too, as the calling convention passes all of these in registers. */
typedef void (*event_handler)(uint64_t lp, double now, unsigned type, void *payload, uint64_t size, void *state);
/* Any value but 0 agrees to end the run. */
typedef unsigned char (*end_predicate)(uint64_t lp, void *state);

struct model {
	event_handler handler;
	end_predicate predicate;
	unsigned init_type;
	unsigned final_type; /* of the event that each LP gets after the end; 0 for none */
	bool sorts_by_content;
};

/* Returns when the run has ended well. A failure, a mismatch, or a handler's call of exit() ends the process. */
void kernel_run(const struct model *model, const struct settings *settings);
