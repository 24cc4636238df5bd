/* The machine code with which a clone marks its stores. None of it touches the stack. */
#pragma once

#include "rewriter/emitter.h"

/* These keep the registers in `live`. */
void emit_marks(struct emitter *emitter, const struct mark *marks, register_set live);
void emit_range_marks(struct emitter *emitter, const struct range *range, register_set live);

/* This keeps all registers. */
void emit_unseen_write(struct emitter *emitter);
