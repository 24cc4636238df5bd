/* A model as the kernel knows it: two functions, in each version that the rewriter makes. */
#pragma once

#include "kernel/events/event.h"
#include "tracking/rewritten.h"

#include <stdint.h>

/* Narrower parameters fit too, as the calling convention passes all of these in registers. */
typedef void (*event_handler)(uint64_t lp, double now, unsigned type, void *payload, uint64_t size, void *state);
/* Any value but 0 agrees to end the run. */
typedef unsigned char (*end_predicate)(uint64_t lp, void *state);

struct model {
	event_handler handler;
	end_predicate predicate;
	unsigned init_type;
	unsigned start_type; /* of the event that each LP gets once all have had INIT; 0 for none */
	unsigned final_type; /* of the event that each LP gets after the end; 0 for none */
	enum tie_order ties;
};

struct model_code {
	event_handler handlers[CODE_VERSIONS];
	end_predicate predicates[CODE_VERSIONS];
};

/* `needs_marks` is false if the plain code will do for a tracked heap. The model must outlast the code. */
struct model_code model_code_of(const struct model *model, bool needs_marks);
