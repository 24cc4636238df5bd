/* The thunks between any two instructions of the model and the C functions of tracking/access.h.
 *
 * Each finds a struct report on the stack, and takes it off. They keep every register. The caller keeps the status
 * flags, if it needs them.
 */
#include "tracking/assembly.inc"
#include "tracking/model_image.h"

#define SCRATCH_BYTES (9 * 8)
#define STATE_COMPONENTS 0xe7		/* x87, SSE, AVX and AVX-512 */
#define STATE_HEADER 512
#define STATE_BYTES 2688

.macro	thunk name
function \name
	.cfi_def_cfa_offset REPORT_BYTES
	.cfi_offset %rip, -REPORT_BYTES
.endm

.macro	push_scratch
	.irp	register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
	push	%\register
	.cfi_adjust_cfa_offset 8
	.endr
.endm

.macro	pop_scratch
	.irp	register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
	pop	%\register
	.cfi_adjust_cfa_offset -8
	.endr
.endm

/* `older` serves processors without AVX, which may have no xsave. */
.macro	move_state newer, older
	mov	$(STATE_COMPONENTS), %eax
	xor	%edx, %edx
	cmpb	$0, report_saves_avx(%rip)
	je	1f
	\newer	(%rsp)
	jmp	2f
1:	\older	(%rsp)
2:
.endm

	.text

/* Asks the filter, which needs no more than general registers, nor an aligned stack. */
thunk rewarp_report_filtered
	cmpq	$0, %fs:rewarp_access@tpoff + WATCH_SHORTCUT
	je	report_ask_filter
	jmp	*%fs:rewarp_access@tpoff + WATCH_SHORTCUT
	.globl	report_ask_filter
	.hidden	report_ask_filter
report_ask_filter:
	push_scratch
	mov	%fs:rewarp_access@tpoff + WATCH_FILTER, %rax
	test	%rax, %rax
	jz	1f
	mov	SCRATCH_BYTES + REPORT_ADDRESS(%rsp), %rdi
	mov	SCRATCH_BYTES + REPORT_SIZE(%rsp), %rsi
	mov	SCRATCH_BYTES + REPORT_ACCESS(%rsp), %edx
	call	*%rax
	test	%al, %al
1:	pop_scratch
	jz	.Lreport
	ret	$(REPORT_BYTES - 8)
end rewarp_report_filtered

/* Tells the listener. */
thunk rewarp_report
.Lreport:
	push_scratch
	lea	SCRATCH_BYTES(%rsp), %rdi
	push	%rbp
	.cfi_adjust_cfa_offset 8
	.cfi_rel_offset %rbp, 0
	mov	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	sub	$(STATE_BYTES), %rsp
	and	$-64, %rsp
	.irp	offset, 0, 8, 16, 24, 32, 40, 48, 56
	movq	$0, STATE_HEADER + \offset(%rsp)
	.endr
	move_state xsave64, fxsave64
	emms				/* C expects an empty x87 stack */
	call	report_deliver
	move_state xrstor64, fxrstor64
	leave
	.cfi_def_cfa %rsp, REPORT_BYTES + SCRATCH_BYTES
	.cfi_restore %rbp
	pop_scratch
	ret	$(REPORT_BYTES - 8)
end rewarp_report

	.section .note.GNU-stack, "", @progbits
