/* Switches to a stack of the model's own, as coroutines make. That stack may lie in a heap, where no clone would see
 * the writes to it.
 *
 * Most switches show in the code. But compilers set RSP too, to leave a frame and for a variable-length array. Where
 * they might have, the clones ask at run time where the new stack lies.
 */
#pragma once

#include "rewriter/emitter.h"

/* For program_decode, once it knows where the frame has its pointer. */
void find_stack_switches(const struct function *function);

/* For a step that may switch. If it leads into a heap, that counts as an unseen write in a clone that has marks, and as
 * an unknown access in one that is watched. The live registers are kept. */
void emit_test_of_stack(struct emitter *emitter, const struct step *step, bool has_marks, bool is_watched);
