/* The machine code that the tracked version has and the plain one lacks.
 *
 * None of it touches the stack, so the red zone and the unwind data stay valid. A live register or flag that it needs
 * is kept in thread-local storage meanwhile.
 */
#pragma once

#include "rewriter/program.h"

struct emitter {
	struct section *code;
	/* Symbols of the runtime (tracking/model_image.h). */
	uint32_t unseen_write, spill, dispatch, dispatch_preserving;
};

#define EMIT(emitter, ...)                                                                                             \
	append_bytes(&(emitter)->code->bytes, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

struct emitter emitter_for(struct object *model, struct section *code);

/* These keep the registers in `live`. */
void emit_marks(struct emitter *emitter, const struct mark *marks, register_set live);
void emit_string_marks(struct emitter *emitter, unsigned width, register_set live);

/* These keep all registers. */
void emit_unseen_write(struct emitter *emitter);
void emit_spill_for_dispatch(struct emitter *emitter);
void emit_padding(struct emitter *emitter, size_t size);

/* Emits a short jump with this opcode, and returns what land_jump() needs to aim it at the code that comes next. */
size_t emit_jump_ahead(struct emitter *emitter, uint8_t opcode);
void land_jump(struct emitter *emitter, size_t jump);
