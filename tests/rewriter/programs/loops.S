/* Counted loops, and loops that only look like them. Each changes every card that it may mark. */
#include "rounds.inc"

round pointer_to_its_end
	lea	800(%rdi), %rdx
1:	notq	(%rdi)
	add	$8, %rdi
	cmp	%rdi, %rdx
	jne	1b
	ret

round advance_before_the_store
1:	inc	%rax
	notl	(%rdi, %rax, 4)
	cmp	$177, %rax
	jne	1b
	ret

round single_turn
	lea	16(%rdi), %r9
1:	notq	(%rdi)
	add	$16, %rdi
	cmp	%r9, %rdi
	jne	1b
	ret

round unrolled_in_any_order
	mov	$3, %r10d
1:	notq	8(%rdi, %r10, 8)
	notq	-16(%rdi, %r10, 8)
	add	$4, %r10
	notb	-9(%rdi, %r10, 8)
	cmp	$403, %r10
	jne	1b
	ret

round second_pointer_and_a_steady_store
	lea	3000(%rdi), %rsi
	xor	%ecx, %ecx
1:	notw	(%rsi)
	incq	(%rdi)
	sub	$-48, %rsi
	add	$2, %rcx
	cmp	$62, %rcx
	jne	1b
	ret

round flags_live_in_the_loop
	lea	400(%rdi), %rdx
	stc
1:	adcq	$1, (%rdi)
	add	$8, %rdi
	cmp	%rdx, %rdi
	jne	1b
	ret

round entered_by_a_jump
	lea	640(%rdi), %rdx
	jmp	1f
	ud2
1:	notq	(%rdi)
	add	$64, %rdi
	cmp	%rdx, %rdi
	jne	1b
	ret

round bound_that_moves
	lea	64(%rdi), %rdx
1:	notq	(%rdi)
	add	$8, %rdi
	add	$7, %rdx
	cmp	%rdx, %rdi
	jne	1b
	ret

round counter_that_advances_twice
	lea	1600(%rdi), %rdx
1:	add	$8, %rdi
	notq	(%rdi)
	add	$8, %rdi
	cmp	%rdx, %rdi
	jne	1b
	ret

round downward
	lea	-800(%rdi), %rdx
1:	notq	(%rdi)
	add	$-8, %rdi
	cmp	%rdx, %rdi
	jne	1b
	ret

round wide_stride
1:	notq	(%rdi)
	add	$1000, %rdi
	add	$1, %rax
	cmp	$7, %rax
	jne	1b
	ret

end_of_rounds
