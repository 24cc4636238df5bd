/* A model as the kernel knows it: two functions, in a plain and a tracked version. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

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

/* The index tells whether the LP's heap is tracked. */
struct model_code {
	event_handler handlers[2];
	end_predicate predicates[2];
};

/* `needs_clone` is false if the plain code will do for a tracked heap. The model must outlast the code. */
struct model_code model_code_of(const struct model *model, bool needs_clone);
