/* Builds `exercise` from the routines that follow `round`. Each runs once, with RDI at an address of its own that is
 * 4 bytes short of a page border. What it leaves in RAX must be the same in both versions. */

	.section .data.rel.ro.rounds, "aw"
rounds:

	.text
	.globl	exercise
	.type	exercise, @function
exercise:
	lea	rounds(%rip), %rax
	mov	(%rax, %rsi, 8), %rdx
	xor	%eax, %eax
	test	%rdx, %rdx
	jz	1f
	shl	$14, %rsi
	lea	8188(%rdi, %rsi), %rdi
	push	%rax
	call	*%rdx
	pop	%rdx
	lea	1(%rax, %rax), %rax
1:	ret

.macro	routine name
	.text
	.type	\name, @function
\name:
.endm

.macro	round name
	.section .data.rel.ro.rounds, "aw"
	.quad	\name
	routine	\name
.endm

/* A round of one instruction, with vector and x87 registers that hold something. */
.macro	store instruction:vararg
	round	store_\@
	movabs	$0x0123456789abcdef, %rax
	movq	%rax, %xmm0
	punpcklqdq %xmm0, %xmm0
	pcmpeqb	%xmm1, %xmm1
	mov	$3, %ecx
	lea	-4000(%rdi), %rsi
	fldpi
	\instruction
	fninit
	ret
.endm

.macro	end_of_rounds
	.section .data.rel.ro.rounds, "aw"
	.quad	0
	.section .note.GNU-stack, "", @progbits
.endm
