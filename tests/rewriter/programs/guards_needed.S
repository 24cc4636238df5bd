/* Accesses that only seem to be covered by an earlier guard. RSI points at an object other than RDI's. */
#include "rounds.inc"

.macro	trap name
round \name
	mov	$6000, %edx
	lea	(%rdi, %rdx), %rsi
.endm

trap write_after_a_read_and_a_branch
	mov	(%rdi), %rax
	test	%rdi, %rdi
	jz	1f
	notq	8(%rdi)
1:	ret

trap guard_on_one_path_only
	test	%rdi, %rdi
	jnz	1f
	notq	(%rdi)
1:	notq	8(%rdi)
	ret

trap write_on_one_path_and_read_on_the_other
	test	%rdi, %rdi
	jnz	1f
	notq	(%rdi)
	jmp	2f
1:	mov	(%rdi), %rax
2:	notq	8(%rdi)
	ret

trap register_changed_on_the_way_back
	notq	(%rdi)
	mov	$2, %ecx
1:	notq	8(%rdi)
	mov	%rsi, %rdi
	loop	1b
	ret

trap register_loaded_through_itself
	mov	%rsi, (%rdi)
	mov	(%rdi), %rdi
	notq	(%rdi)
	ret

trap conditional_copy
	notq	(%rdi)
	test	%rdi, %rdi
	cmovnz	%rsi, %rdi
	notq	(%rdi)
	ret

trap exchange
	notq	(%rdi)
	xchg	%rsi, %rdi
	notq	(%rdi)
	ret

trap sum_of_registers
	notq	(%rdi)
	add	%rdx, %rdi
	notq	(%rdi)
	ret

trap index_that_leads_to_another_object
	notq	(%rdi)
	notq	(%rdi, %rdx)
	ret

trap index_that_changes
	xor	%eax, %eax
	notq	(%rdi, %rax)
	mov	%rdx, %rax
	notq	(%rdi, %rax)
	ret

trap distance_from_a_global
	lea	rounds(%rip), %rax
	sub	%rax, %rsi
	notq	(%rax, %rsi)
	xor	%eax, %eax
	ret

trap pointer_loaded_from_a_global
	mov	%rsi, pointer(%rip)
	mov	pointer(%rip), %rsi
	notq	(%rsi)
	ret

	.lcomm	pointer, 8

trap scratch_register_across_a_call
	notq	(%rdi)
	call	swap
	notq	(%rdi)
	ret

routine swap
	mov	%rsi, %rdi
	ret

trap label_reached_through_a_table
	mov	labels(%rip), %rax
	test	%rdi, %rdi
	jz	1f
	jmp	*%rax
1:	notq	(%rdi)
.Llabel:
	notq	8(%rdi)
	xor	%eax, %eax
	ret

	.section .data.rel.ro, "aw"
labels:	.quad	.Llabel

trap destination_held_in_the_heap
	mov	%rdi, %rdx
	lea	swap(%rip), %rcx
	mov	%rcx, (%rdi)
	call	*(%rdx)
	ret

trap both_ends_of_a_string
	mov	$50, %ecx
	rep movsq
	ret

trap guard_after_an_empty_string
	xor	%ecx, %ecx
	rep stosb
	notq	(%rdi)
	ret

	end_of_rounds
