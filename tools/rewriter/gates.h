/* Sends the model's calls of functions that have effects, and the addresses that it takes of them, through gates
 * (tracking/gate.h). It does nothing for a runtime that has no gates. */
#pragma once

#include "rewriter/program.h"

/* Sets `is_effect` in the program's imports. `system_functions` are those that libc and its companions export, sorted.
 */
void gates_plan(struct program *program, const struct object *runtime, const word_list *system_functions);

/* It comes after all versions of the code have been made. */
void gates_add(struct program *program, const struct object *runtime);
