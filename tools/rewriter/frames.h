/* The unwind data in .eh_frame: read, to find functions and frame pointers; and repeated for each clone. */
#pragma once

#include "rewriter/handlers.h"

/* Unwind instructions that take effect at a position in the code. */
struct frame_rule {
	uint32_t position;
	uint32_t offset, size;  /* in .eh_frame */
	bool has_frame_pointer; /* from here on, RBP points into the stack */
};

/* A frame description entry. */
struct frame {
	uint32_t start, end;
	uint32_t common_entry; /* the offset of its CIE */
	uint32_t augmentation_size;
	bool has_handlers;
	struct relocation handlers_pointer;
	struct handlers handlers;
	LIST(struct frame_rule) rules;
};

typedef LIST(struct frame) frame_list;

/* The frames of the code in section `text`. Those in an encoding that compilers do not use are left out. */
frame_list frames_read(const struct object *object, uint16_t text);

/* Appends a copy of `frame` to .eh_frame, with a copy of its handlers if they are understood. The code at position p
 * has moved to `moved[p]` past the symbol `text`. */
void frame_append_moved(struct object *object, const struct frame *frame, uint32_t text, const uint32_t *moved);
