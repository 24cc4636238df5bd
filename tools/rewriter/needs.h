/* Which values in registers the program still needs at each step.
 *
 * liveness.c asks whether a register may be overwritten, and trusts no caller. This asks whether a value can reach a
 * result, so it looks at vector registers and at parts, at the arguments that a function takes, and at whether any
 * caller uses what it returns. It knows only the model's own callers. A library that calls back runs the plain code,
 * unless rewritten_callbacks counts it.
 */
#pragma once

#include "rewriter/program.h"

struct needs;

struct needs *needs_find(const struct program *program);

/* What may be used at or after a step. */
part_set needs_before(const struct needs *needs, const struct step *step);

/* What a call may use, and what it may leave as it was. */
struct passage {
	part_set uses, passes;
};

struct passage needs_of_call(const struct needs *needs, const struct step *call);
