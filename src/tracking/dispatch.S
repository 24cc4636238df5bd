/* Indirect calls and jumps of the clones, and the wrappers that cannot be written in C.
 *
 * A pointer to code always holds a plain address. A clone loads it into R11 and comes here, to go on in its own version.
 * The red zone is not touched: a jump may come from a function that uses it.
 */
#include "tracking/assembly.inc"
#include "tracking/model_image.h"

#define IMAGE(field) rewarp_model_image + IMAGE_##field(%rip)
#define SPILL(slot) %fs:rewarp_spill@tpoff + SPILL_##slot
#define JUMP_BUFFER_BYTES 200

/* Tells the listener that the code at R11 is about to run. */
.macro	report_unknown
	lea	-RED_ZONE_BYTES(%rsp), %rsp
	.cfi_adjust_cfa_offset RED_ZONE_BYTES
	.irp	argument, %r11, $0, $(UNKNOWN_ACCESS)
	push	\argument
	.cfi_adjust_cfa_offset 8
	.endr
	call	rewarp_report
	.cfi_adjust_cfa_offset 8 - REPORT_BYTES
.endm

/* The engine's code marks what it writes, but only some of it reports what it uses. */
.macro	if_in_runtime label
	mov	%r11, %r10
	sub	IMAGE(RUNTIME), %r10
	cmp	IMAGE(RUNTIME_SIZE), %r10
	jb	\label
.endm

/* Translates the address in R11, then runs `finish`, which must not return. Changes R10 and the flags. */
.macro	translate entries, is_watched, finish
	mov	%r11, %r10
	sub	IMAGE(CODE), %r10
	cmp	IMAGE(PLAIN_SIZE), %r10
	jae	.Loutside\@
	shl	$2, %r10
	add	rewarp_model_image + \entries(%rip), %r10
	mov	(%r10), %r10d
	test	%r10d, %r10d
	jz	.Lunseen\@
	mov	IMAGE(CODE), %r11
	add	%r10, %r11
	\finish
.Loutside\@:
	.if	!\is_watched
	if_in_runtime .Lopaque\@
	.endif
	imul	$(IMPORT_BYTES), IMAGE(IMPORT_COUNT), %r10
	add	IMAGE(IMPORTS), %r10
.Lnext_import\@:
	cmp	IMAGE(IMPORTS), %r10
	je	.Lno_import\@
	sub	$(IMPORT_BYTES), %r10
	cmp	(%r10), %r11
	jne	.Lnext_import\@
	.if	\is_watched
	cmpb	$0, IMPORT_IS_OPAQUE(%r10)
	je	.Ltransparent\@
	report_unknown
.Ltransparent\@:
	mov	IMPORT_GUARDED(%r10), %r11
	.else
	mov	IMPORT_TRACKED(%r10), %r11
	.endif
	\finish
.Lno_import\@:
	.if	\is_watched
	if_in_runtime .Lopaque\@
	.endif
.Lunseen\@:
	movb	$1, %fs:rewarp_unseen_write@tpoff
.Lopaque\@:
	.if	\is_watched
	report_unknown
	.endif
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

.macro	dispatchers name, entries, is_watched
/* For calls, and for jumps after which R10, R11 and the flags are dead. */
function \name
	translate \entries, \is_watched, jump
end \name

/* For all other jumps. The caller has put R11 in the first slot. */
function \name\()_preserving
	mov	%r10, SPILL(SECOND)
	mov	%rax, SPILL(RAX)
	lahf
	seto	%al
	translate \entries, \is_watched, restore_and_jump
end \name\()_preserving
.endm

	.text

	dispatchers rewarp_dispatch, IMAGE_TRACKED_ENTRIES, 0
	dispatchers rewarp_dispatch_bare, IMAGE_BARE_ENTRIES, 0
	dispatchers rewarp_dispatch_undoable, IMAGE_UNDOABLE_ENTRIES, 1
	dispatchers rewarp_dispatch_guarded, IMAGE_GUARDED_ENTRIES, 1
	dispatchers rewarp_dispatch_checked, IMAGE_CHECKED_ENTRIES, 1
	dispatchers rewarp_dispatch_unmarked, IMAGE_UNMARKED_ENTRIES, 1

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
