/* Every kind of store that can be marked, each across a card and page border. */
#include "rounds.inc"

	store	movb %al, 3(%rdi)
	store	movw %ax, 3(%rdi)
	store	movq $-2, (%rdi)
	store	movq %rax, -24(%rdi, %rcx, 8)
	store	notq (%rdi)
	store	rolq $9, (%rdi)
	store	shldq $9, %rax, (%rdi)
	store	btcq $40, (%rdi)
	store	setne 4(%rdi)
	store	xchg %rax, 4(%rdi)
	store	lock xadd %rax, 4(%rdi)
	store	movnti %rax, (%rdi)
	store	movups %xmm0, -8(%rdi)
	store	movaps %xmm0, 4(%rdi)
	store	movntdq %xmm0, 4(%rdi)
	store	movhps %xmm0, (%rdi)
	store	movsd %xmm0, (%rdi)
	store	pextrw $1, %xmm0, 3(%rdi)
	store	extractps $1, %xmm0, 1(%rdi)
	store	maskmovdqu %xmm1, %xmm0
	store	stmxcsr 1(%rdi)
	store	fstl (%rdi)
	store	fstpt -5(%rdi)
	store	fistpq (%rdi)
	store	fbstp -5(%rdi)
	store	fnstcw 3(%rdi)
	store	stosq
	store	movsq
	store	rep stosq
	store	rep stosw
	store	rep movsl
#ifdef __AVX2__
	store	vmovdqu %ymm0, -27(%rdi)
	store	vmovsd %xmm0, (%rdi)
	store	vextracti128 $0, %ymm0, -8(%rdi)
	store	vmaskmovps %xmm0, %xmm1, -8(%rdi)
	store	vpmaskmovq %ymm0, %ymm1, -4(%rdi)
#endif

round compare_and_exchange
	mov	4(%rdi), %rax
	lea	1(%rax), %rdx
	lock cmpxchg %rdx, 4(%rdi)
	ret

round compare_and_exchange_16
	push	%rbx
	mov	4(%rdi), %rax
	mov	12(%rdi), %rdx
	lea	1(%rax), %rbx
	lea	1(%rdx), %rcx
	lock cmpxchg16b 4(%rdi)
	pop	%rbx
	ret

round pop_into_memory
	push	$-5
	popq	(%rdi)
	ret

round long_string
	mov	$9001, %ecx
	sub	$3000, %rdi
	mov	$0x5a, %al
	rep stosb
	ret

round stores_that_share_a_base
	incb	-30(%rdi)
	incb	33(%rdi)
	incb	34(%rdi)
	incb	-100(%rdi)
	add	$1000, %rdi
	incb	-30(%rdi)
	ret

round frame_register_used_as_a_pointer
	.cfi_startproc
	push	%rbp
	.cfi_def_cfa_offset 16
	mov	%rdi, %rbp
	notq	(%rbp)
	pop	%rbp
	.cfi_def_cfa_offset 8
	ret
	.cfi_endproc

round heap_reached_from_the_stack_pointer
	sub	%rsp, %rdi
	notq	(%rsp, %rdi)
	ret

	end_of_rounds
