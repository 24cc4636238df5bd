/* Every kind of load that can be located, most of them across a page border. */
#include "rounds.inc"

	store	movzbl 3(%rdi), %eax
	store	mov -24(%rdi, %rcx, 8), %rax
	store	cmp %rax, (%rdi)
	store	testb $1, 4(%rdi)
	store	imul (%rdi), %rax
	store	mulq (%rdi)
	store	btq $40, (%rdi)
	store	addsd (%rdi), %xmm0
	store	ucomisd (%rdi), %xmm0
	store	movups -8(%rdi), %xmm0
	store	fldt -5(%rdi)
	store	fiadds 3(%rdi)
	store	lodsq
	store	scasl
	store	cmpsl
	store	rep lodsl
#ifdef __AVX2__
	store	vpaddb -27(%rdi), %ymm0, %ymm0
	store	vbroadcastss 2(%rdi), %ymm0
#endif

round push_from_memory
	push	(%rdi)
	pop	%rax
	ret

round conditional_move
	test	%rdi, %rdi
	cmovz	(%rdi), %rax
	ret

round length_of_a_string
	movb	$0, 300(%rdi)
	mov	$-1, %rcx
	repne scasb
	mov	%rcx, %rax
	ret

round comparison_that_ends_early
	lea	5000(%rdi), %rsi
	mov	(%rdi), %rax
	mov	%rax, (%rsi)
	mov	$99, %ecx
	repe cmpsl
	setb	%al
	lea	(%rax, %rcx, 2), %rax
	ret

round comparison_of_nothing_keeps_the_flags
	xor	%ecx, %ecx
	stc
	repe cmpsq
	setb	%al
	ret

round empty_string
	xor	%ecx, %ecx
	rep stosb
	ret

round addresses_that_are_not_used
	nopl	(%rdi)
	prefetcht0 (%rdi)
	ret

round x87_stack_across_a_load
	.rept	7
	fld1
	.endr
	fildl	(%rdi)
	.rept	7
	faddp
	.endr
	fistpq	8(%rdi)
	ret

#ifdef __AVX2__
round upper_halves_across_a_load
	vmovdqu	(%rdi), %ymm9
	vpaddb	1000(%rdi), %ymm9, %ymm9
	vmovdqu	%ymm9, (%rdi)
	ret
#endif

	end_of_rounds
