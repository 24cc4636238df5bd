/* uint64_t check_call(const struct call *call, uint64_t garbage, size_t depth)
 *
 * Calls the model with `garbage` in all that it may read without having written it: the registers, `depth` bytes of
 * stack below its return address, and some above, where a read past a local variable ends. `depth` is a multiple of
 * STEP. check/run.h has struct call.
 */
#include "tracking/assembly.inc"

#define STEP 256

	.text
	.hidden	check_call
function check_call
	.irp	register, rbx, rbp, r12, r13, r14, r15
	push	%\register
	.cfi_adjust_cfa_offset 8
	.cfi_rel_offset %\register, 0
	.endr
	sub	$(STEP + 8), %rsp
	.cfi_adjust_cfa_offset STEP + 8

	movq	%rsi, %xmm1
	punpcklqdq %xmm1, %xmm1
	mov	%rsi, STEP(%rsp)
	mov	%rsp, %rax
	.cfi_def_cfa_register %rax
	sub	%rdx, %rsp
1:	.set	offset, 0
	.rept	STEP / 16
	movaps	%xmm1, offset(%rsp, %rdx)
	.set	offset, offset + 16
	.endr
	sub	$STEP, %rdx
	jae	1b
	mov	%rax, %rsp
	.cfi_def_cfa_register %rsp

	.irp	register, rbx, rbp, r9, r10, r11, r12, r13, r14, r15
	mov	%rsi, %\register
	.endr
	.irp	number, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	movaps	%xmm1, %xmm\number
	.endr
	mov	(%rdi), %rax
	movsd	8(%rdi), %xmm0
	mov	24(%rdi), %rsi
	mov	32(%rdi), %rdx
	mov	40(%rdi), %rcx
	mov	48(%rdi), %r8
	mov	16(%rdi), %rdi
	call	*%rax

	add	$(STEP + 8), %rsp
	.cfi_adjust_cfa_offset -(STEP + 8)
	.irp	register, r15, r14, r13, r12, rbp, rbx
	pop	%\register
	.cfi_adjust_cfa_offset -8
	.cfi_restore %\register
	.endr
	ret
end check_call

	.section .note.GNU-stack, "", @progbits
