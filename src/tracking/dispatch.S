/* Indirect calls and jumps of tracked code, and the wrappers that cannot be written in C.
 *
 * A pointer to code always holds a plain address. Tracked code loads it into R11 and comes here, to go on at the
 * tracked version. The stack is not touched: a jump may come from a function that uses the red zone.
 */
#include "tracking/model_image.h"

#define IMAGE(field) rewarp_model_image + IMAGE_##field(%rip)
#define SPILL(slot) %fs:rewarp_spill@tpoff + SPILL_##slot
#define JUMP_BUFFER_BYTES 200

.macro	function name
	.globl	\name
	.type	\name, @function
	.p2align 4
\name:
	.cfi_startproc
.endm

.macro	end name
	.cfi_endproc
	.size	\name, . - \name
.endm

/* Translates the address in R11, then runs `finish`, which must not return. Changes R10 and the flags. */
.macro	translate finish
	mov	%r11, %r10
	sub	IMAGE(CODE), %r10
	cmp	IMAGE(PLAIN_SIZE), %r10
	jae	.Loutside\@
	shl	$2, %r10
	add	IMAGE(ENTRIES), %r10
	mov	(%r10), %r10d
	test	%r10d, %r10d
	jz	.Lunknown\@
	mov	IMAGE(CODE), %r11
	add	%r10, %r11
	\finish
.Loutside\@:
	mov	%r11, %r10
	sub	IMAGE(RUNTIME), %r10
	cmp	IMAGE(RUNTIME_SIZE), %r10
	jae	.Limported\@
	\finish
.Limported\@:
	mov	IMAGE(IMPORT_COUNT), %r10
	shl	$4, %r10
	add	IMAGE(IMPORTS), %r10
.Lnext_import\@:
	cmp	IMAGE(IMPORTS), %r10
	je	.Lunknown\@
	sub	$16, %r10
	cmp	(%r10), %r11
	jne	.Lnext_import\@
	mov	8(%r10), %r11
	\finish
.Lunknown\@:
	movb	$1, %fs:rewarp_unseen_write@tpoff
	\finish
.endm

.macro	jump
	jmp	*%r11
.endm

.macro	restore_and_jump
	mov	%r11, SPILL(DESTINATION)
	add	$127, %al			/* overflows if seto gave 1 */
	sahf
	mov	SPILL(RAX), %rax
	mov	SPILL(SECOND), %r10
	mov	SPILL(FIRST), %r11
	jmp	*SPILL(DESTINATION)
.endm

	.text

/* For calls, and for jumps after which R10, R11 and the flags are dead. */
function rewarp_dispatch
	translate jump
end rewarp_dispatch

/* For all other jumps. The caller has put R11 in the first slot. */
function rewarp_dispatch_preserving
	mov	%r10, SPILL(SECOND)
	mov	%rax, SPILL(RAX)
	lahf
	seto	%al
	translate restore_and_jump
end rewarp_dispatch_preserving

/* setjmp records its caller's frame, so its wrapper must leave none of its own. */
.macro	wrap_setjmp name
function rewarp_tracked_\name
	sub	$24, %rsp
	.cfi_adjust_cfa_offset 24
	mov	%rdi, (%rsp)
	mov	%rsi, 8(%rsp)
	mov	$(JUMP_BUFFER_BYTES), %esi
	call	cards_mark_long
	mov	(%rsp), %rdi
	mov	8(%rsp), %rsi
	add	$24, %rsp
	.cfi_adjust_cfa_offset -24
	jmp	\name@PLT
end rewarp_tracked_\name
.endm

	wrap_setjmp setjmp
	wrap_setjmp _setjmp
	wrap_setjmp __sigsetjmp

	.section .note.GNU-stack, "", @progbits
