/* Each round needs one guard. */
#include "rounds.inc"

round read_then_write
	mov	(%rdi), %rax
	inc	%rax
	mov	%rax, 200(%rdi)
	ret

round same_element
	mov	$3, %ecx
	mov	(%rdi, %rcx, 8), %rax
	inc	%rax
	mov	%rax, (%rdi, %rcx, 8)
	ret

round both_paths
	notq	(%rdi)
	test	%rdi, %rdi
	jz	1f
	add	8(%rdi), %rax
1:	notq	16(%rdi)
	ret

round loop_over_an_array
	notq	(%rdi)
	mov	$9, %ecx
1:	add	$8, %rdi
	notq	(%rdi)
	dec	%ecx
	jnz	1b
	ret

round copy_kept_across_a_call
	push	%rbx
	notq	(%rdi)
	lea	64(%rdi), %rbx
	call	nothing
	mov	%rbx, %rcx
	notq	(%rcx)
	pop	%rbx
	ret

routine nothing
	ret

	end_of_rounds
