/* State that inserted code could destroy. */
#include "rounds.inc"

#define ALL_BUT_RDI rax, rcx, rdx, rbx, rbp, rsi, r8, r9, r10, r11, r12, r13, r14, r15

.macro	fill_registers
	.irp	name, rbx, rbp, r12, r13, r14, r15
	push	%\name
	.endr
	.set	value, 1
	.irp	name, ALL_BUT_RDI
	mov	$value, %\name
	.set	value, value * 3
	.endr
.endm

.macro	sum_registers_and_return
	.irp	name, ALL_BUT_RDI
	add	%\name, %rax
	.endr
	.irp	name, r15, r14, r13, r12, rbp, rbx
	pop	%\name
	.endr
	ret
.endm

/* The base is set after the flags, so the mark cannot move ahead of them. */
.macro	flags_across_a_store left, right
round flags_\@
	mov	$\left, %eax
	cmp	$\right, %eax
	lea	1(%rdi), %rax
	movq	$-3, (%rax)
	pushf
	pop	%rax
	and	$0x8d5, %eax
	ret
.endm

	flags_across_a_store 1, 1
	flags_across_a_store 1, 2
	flags_across_a_store 16, 1
	flags_across_a_store 0x80000000, 1
	flags_across_a_store 0x7fffffff, -1

#ifdef __AVX__
/* Unlike vcomisd, whose id Capstone 5 gives it, this leaves the flags alone. */
round vector_comparison_between_comparison_and_use
	cmp	%eax, %eax
	lea	1(%rdi), %rdi
	movq	$-3, (%rdi)
	vcmpneqsd %xmm1, %xmm0, %xmm2
	sete	%al
	ret
#endif

round store_between_comparison_and_branch
	cmp	%eax, %eax
	movq	$-3, (%rdi)
	jne	1f
	mov	$1, %eax
1:	ret

round every_register_and_the_carry_live
	fill_registers
	stc
	lea	1(%rdi), %rdi
	notq	(%rdi)
	adc	$0, %rax
	sum_registers_and_return

round every_register_live_across_a_string
	fill_registers
	stc
	rep stosq
	adc	$0, %rax
	sum_registers_and_return

round every_register_live_across_an_indirect_jump
	fill_registers
	mov	%rdi, -8(%rsp)
	lea	1f(%rip), %rdi
	stc
	jmp	*%rdi
1:	adc	$0, %rax
	mov	-8(%rsp), %rdi
	notq	(%rdi)
	sum_registers_and_return

round caller_keeps_scratch_registers_across_a_call
	fill_registers
	stc
	call	tail_caller
	adc	$0, %rax
	sum_registers_and_return

routine tail_caller
	jmp	leaf

routine leaf
	notq	(%rdi)
	ret

round locals_in_the_red_zone
	fill_registers
	.irp	offset, 8, 16, 24, 64, 120, 128
	movq	$\offset, -\offset(%rsp)
	.endr
	stc
	rep stosb
	notq	(%rdi)
	.irp	offset, 8, 16, 24, 64, 120, 128
	adc	-\offset(%rsp), %rax
	.endr
	sum_registers_and_return

round live_vector_registers
	.irp	number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	movups	16 * \number(%rdi), %xmm\number
	.endr
	mov	$100, %ecx
	rep stosb
	.irp	number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	movups	%xmm\number, 16 * \number(%rdi)
	.endr
	ret

	end_of_rounds
