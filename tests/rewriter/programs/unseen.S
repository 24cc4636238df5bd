/* Writes that cannot be marked. Every round must declare an unseen write. */
#include "rounds.inc"

	store	btcq %rcx, (%rdi)

round processor_state
	fninit
	fnstenv	(%rdi)
	ret

round backward_string
	mov	$200, %ecx
	std
	rep stosb
	cld
	ret

round system_call
	mov	$63, %eax		/* uname */
	syscall
	ret

round undecodable
	jmp	1f
	.byte	0x06
1:	notq	(%rdi)
	ret

round caller_of_undecodable
	call	undecodable
	ret

round jump_into_an_instruction
	test	%rdi, %rdi
	jnz	1f
	lock
1:	notq	4(%rdi)
	ret

round unknown_function
	jmp	uname@PLT

round unknown_function_if_taken
	test	%rdi, %rdi
	jnz	uname@PLT
	ret

round unknown_function_by_pointer
	mov	uname@GOTPCREL(%rip), %rax
	jmp	*%rax

round code_in_another_section
	jmp	elsewhere

	.section special, "ax"
elsewhere:
	notq	(%rdi)
	ret

#ifdef __AVX512F__
round scatter
	kxnorw	%k1, %k1, %k1
	vpxor	%xmm0, %xmm0, %xmm0
	vpscatterdd %zmm0, (%rdi, %zmm0, 4){%k1}
	ret
#endif

	end_of_rounds
