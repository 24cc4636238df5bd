/* exceptions_confine. It is in assembly so that its frame can have a personality routine of its own. */

#define DISTANCE_IN_FOUR_BYTES 0x1b
#define IS_SEARCHING 1
#define END_THE_SEARCH 3
#define GO_ON 8

	.text
	.p2align 4
personality:
	.cfi_startproc
	endbr64
	mov	$(GO_ON), %eax			/* for pthread_exit, which does not search */
	test	$(IS_SEARCHING), %esi
	jz	1f
	mov	$(END_THE_SEARCH), %eax
1:	ret
	.cfi_endproc

	.globl	exceptions_confine
	.hidden	exceptions_confine
	.type	exceptions_confine, @function
	.p2align 4
exceptions_confine:
	.cfi_startproc
	.cfi_personality DISTANCE_IN_FOUR_BYTES, personality
	push	%rdi
	.cfi_adjust_cfa_offset 8
	mov	%rsi, %rdi
	call	*(%rsp)
	pop	%rdi
	.cfi_adjust_cfa_offset -8
	ret
	.cfi_endproc
	.size	exceptions_confine, . - exceptions_confine

	.section .note.GNU-stack, "", @progbits
