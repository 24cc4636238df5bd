/* Transfers that must be re-aimed or lengthened. */
#include "rounds.inc"

.macro	scattered_stores
	.irp	offset, 0, 100, 200, 300, 400, 500
	incq	\offset(%rdi)
	.endr
	add	$600, %rdi
.endm

round short_loop_that_outgrows_its_branch
	mov	$5, %edx
1:	scattered_stores
	dec	%edx
	jnz	1b
	ret

round branches_that_have_no_long_form
	mov	$3, %ecx
	jrcxz	2f
1:	scattered_stores
	loop	1b
	jrcxz	2f
	scattered_stores
2:	ret

round jump_between_stores_that_share_a_base
	test	%rdi, %rdi
	jnz	1f
	incb	(%rdi)
1:	incb	8(%rdi)
	ret

round jump_table_with_live_flags_and_scratch_register
	lea	table(%rip), %rdx
	movslq	4(%rdx), %rax
	add	%rdx, %rax
	mov	$77, %r11d
	stc
	jmp	*%rax
.Lfirst_case:
	incb	(%rdi)
.Lsecond_case:
	notb	8(%rdi)
	mov	%r11, %rax
	adc	$0, %rax
	ret

	.section .rodata
table:	.long	.Lfirst_case - table, .Lsecond_case - table

round jump_by_the_distance_between_labels
	lea	1f(%rip), %rax
	add	$2f - 1f, %rax
	jmp	*%rax
1:	incb	(%rdi)
2:	notb	8(%rdi)
	ret

round cold_part
	mov	$5, %r11d
	incb	(%rdi)
	jmp	cold_part.cold
.Lback:	incb	200(%rdi)
	mov	%r11, %rax
	ret

	.section .text.unlikely, "ax"
	.type	cold_part.cold, @function
cold_part.cold:
	incb	100(%rdi)
	jmp	.Lback

round running_on_into_the_next_function
	incb	(%rdi)
routine next_function
	incb	100(%rdi)
	ret

round conditional_tail_call_to_a_writer
	mov	$0x5a, %esi
	mov	$300, %edx
	test	%edx, %edx
	jnz	memset@PLT
	ret

round constant_in_the_code
	mov	constant(%rip), %rax
	mov	%rax, (%rdi)
	ret
	.size	constant_in_the_code, . - constant_in_the_code
constant:
	.quad	0x0606060606060606

round one_address_in_both_versions
	lea	next_function(%rip), %rax
	mov	%rax, (%rdi)
	add	$1000, %rdi
	jmp	*-1000(%rdi)

	end_of_rounds
