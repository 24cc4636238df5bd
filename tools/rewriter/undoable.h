/* The machine code with which the undoable version appends to alloc/undo_log.h. For a store of eight bytes it is:
 *
 *	mov   %fs:cursor, %c
 *	cmp   %fs:limit, %c
 *	jae   detour			which makes room, and comes back to the first line
 *	mov   address, %v
 *	mov   %v, (%c)
 *	lea   address, %v
 *	mov   %v, 8(%c)
 *	movw  $UNDO_TAG | 8, 14(%c)
 *	lea   16(%c), %c
 *	mov   %c, %fs:cursor
 *
 * An event may be left anywhere in it: the entry counts from the last line, and the store comes after that.
 */
#pragma once

#include "rewriter/watch.h"

/* It keeps the registers in `live`. */
void emit_saves(struct emitter *emitter, const struct mark *saves, register_set live, detour_list *detours);
