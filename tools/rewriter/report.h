/* What became of each store and call, for `rewarp inspect`. */
#pragma once

#include "rewriter/program.h"

/* The full account is kept as text in this section of the program, which is not loaded. */
#define REPORT_SECTION ".rewarp.report"

void report_add(const struct program *program);

/* What a step costs a run, beyond its own time. All zeros if nothing. */
struct cost {
	const char *cause;  /* a predicate of the step's function */
	const char *callee; /* if the cause is a call */
	bool runs_alone;    /* otherwise it forces a full log */
};

struct cost report_cost_of(const struct program *program, const struct step *step);

/* Returns false if the list has the word already. */
bool add_once(word_list *words, const char *word);
