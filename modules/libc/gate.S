/* The common part of all gates (tracking/gate.h). It is in assembly so that it passes on any arguments, variadic ones
 * included, and leaves no frame of its own. */

#include "libc/spare_gates.h"

#define IS_WATCHED %fs:running@tpoff + 4 /* effect.h asserts it */
#define VECTORS 8
#define SAVED_BYTES (16 * VECTORS + 72)

.macro	each_register move
	\move	%rdi, 0
	\move	%rsi, 1
	\move	%rdx, 2
	\move	%rcx, 3
	\move	%r8, 4
	\move	%r9, 5
	\move	%rax, 6			/* the number of vectors in a variadic call */
	\move	%r10, 7
	\move	%r11, 8
.endm

.macro	save register, slot
	mov	\register, 16 * VECTORS + 8 * \slot(%rsp)
.endm

.macro	restore register, slot
	mov	16 * VECTORS + 8 * \slot(%rsp), \register
.endm

	.text
	.globl	rewarp_gate
	.type	rewarp_gate, @function
	.p2align 4
rewarp_gate:
	.cfi_startproc
	endbr64
	cmpb	$0, IS_WATCHED
	jne	1f
	testb	$8, %fs:running@tpoff	/* MODE_IS_UNCERTAIN */
	jnz	1f
	jmp	*(%r11)

1:	sub	$(SAVED_BYTES), %rsp
	.cfi_adjust_cfa_offset SAVED_BYTES
	each_register save
	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7
	movups	%xmm\n, 16 * \n(%rsp)
	.endr

	mov	8(%r11), %rdi
	call	handler_before_effect

	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7
	movups	16 * \n(%rsp), %xmm\n
	.endr
	each_register restore
	add	$(SAVED_BYTES), %rsp
	.cfi_adjust_cfa_offset -SAVED_BYTES
	jmp	*(%r11)
	.cfi_endproc
	.size	rewarp_gate, . - rewarp_gate

/* They lie outside the engine's .text, which tracked code trusts to mark what it writes. */
	.section .text.spare_gates, "ax", @progbits
	.globl	spare_gates, spare_gate_functions
	.hidden	spare_gates, spare_gate_functions
	.balign	GATE_BYTES
spare_gates:
	.set	index, 0
	.rept	SPARE_GATES
	endbr64
	lea	spare_gate_functions + 16 * index(%rip), %r11
	jmp	rewarp_gate
	.balign	GATE_BYTES
	.set	index, index + 1
	.endr

	.bss
	.balign	16
spare_gate_functions:
	.zero	16 * SPARE_GATES

	.section .note.GNU-stack, "", @progbits
